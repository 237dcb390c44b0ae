#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

namespace gyre::kernels {

// Work on runs of adjacent samples.
template <class T>
struct SampleKernel {
  // Divides by 32768.
  void (*from_int16)(const std::int16_t* from, T* to, std::size_t count);
  // Multiplies by 32768, rounds to nearest and saturates; NaN becomes 0. Returns how many were out of range.
  std::size_t (*to_int16)(const T* from, std::int16_t* to, std::size_t count);
  // `count` is whole vectors.
  bool (*all_finite)(const T* values, std::size_t count);
  // The first place at which one of the two runs is finite and the other is not, or else `count`.
  std::size_t (*first_change)(const T* values, const T* others, std::size_t count);

  template <Isa isa>
  static SampleKernel on();
};

}  // namespace gyre::kernels
