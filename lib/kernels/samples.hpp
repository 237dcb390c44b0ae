#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// Work on runs of adjacent samples.
template <class T>
struct SampleKernel {
  // The conversions take `rows` runs of `length` samples. This one divides by 32768.
  void (*from_int16)(Rows<const std::int16_t> from, Rows<T> to, std::size_t length, std::size_t rows);
  // Multiplies by 32768, rounds to nearest and saturates; NaN becomes 0. Returns how many were out of range.
  std::size_t (*to_int16)(Rows<const T> from, Rows<std::int16_t> to, std::size_t length, std::size_t rows);
  // For float samples beside work in double.
  void (*from_float)(Rows<const float> from, Rows<T> to, std::size_t length, std::size_t rows);
  void (*to_float)(Rows<const T> from, Rows<float> to, std::size_t length, std::size_t rows);
  // `count` is whole vectors.
  bool (*all_finite)(const T* values, std::size_t count);
  // The first place at which one of the two runs is finite and the other is not, or else `count`.
  std::size_t (*first_change)(const T* values, const T* others, std::size_t count);

  template <Isa isa>
  static SampleKernel on();
};

}  // namespace gyre::kernels
