#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// Weighted sums of channels, and Householder maps.
template <class T>
struct MixingKernel {
  // out = a x + b y. `out` may be either.
  void (*combine)(T a, const T* x, T b, const T* y, T* out, std::size_t count);
  T (*dot)(const T* x, const T* y, std::size_t count);
  // Each frame becomes sign (axis (axis . frame) - frame).
  void (*reflect_frames)(const T* axis, T sign, Rows<const T> in, Rows<T> out, std::size_t channels,
                         std::size_t frames);
  // For each frame of a tile, the weighted sum of its first `lanes` lanes. The others must be finite.
  void (*sum_lanes)(const T* tile, const T* gains, std::size_t lanes, T* sums, std::size_t frames);
  // householder3() on 3, 3 and 9 arrays.
  void (*householder3)(const T* const* from, const T* const* to, T* const* matrices, std::size_t count);

  template <Isa isa>
  static MixingKernel on();
};

}  // namespace gyre::kernels
