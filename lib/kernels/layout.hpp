#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// Moves samples between the layouts that users have and the ones that kernels want.
template <class T>
struct LayoutKernel {
  std::size_t width;

  // Transposes between `width` planar channels and a vector for each frame.
  void (*from_planar)(const T* const* channels, Rows<T> to, std::size_t frames);
  void (*to_planar)(Rows<const T> from, T* const* channels, std::size_t frames);

  // Copies fewer than `width` adjacent channels into whole vectors, padded with zeros, and back.
  void (*pad)(Rows<const T> from, std::size_t channels, Rows<T> to, std::size_t frames);
  void (*trim)(Rows<const T> from, std::size_t channels, Rows<T> to, std::size_t frames);

  // Interleaves 2 to width / 2 channels that lie `spacing` apart.
  void (*interleave)(const T* from, std::size_t spacing, std::size_t channels, T* to, std::size_t frames);

  template <Isa isa>
  static LayoutKernel on();
};

}  // namespace gyre::kernels
