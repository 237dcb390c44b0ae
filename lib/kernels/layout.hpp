#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// Moves samples between the layouts that users have and a tile: a vector of channels for each frame.
template <class T>
struct LayoutKernel {
  std::size_t width;

  // Transposes between `width` planar channels and a tile.
  void (*from_planar)(const T* const* channels, T* tile, std::size_t frames);
  void (*to_planar)(const T* tile, T* const* channels, std::size_t frames);

  // Copies fewer than `width` adjacent channels into whole vectors, padded with zeros, and back.
  void (*pad)(Rows<const T> from, std::size_t channels, T* tile, std::size_t frames);
  void (*trim)(const T* tile, std::size_t channels, Rows<T> to, std::size_t frames);

  // Copies one signal to the first `channels` lanes, and zeros the rest.
  void (*spread)(const T* from, std::ptrdiff_t stride, std::size_t channels, T* tile, std::size_t frames);

  // Interleaves 2 to most_time_channels() channels that lie `spacing` apart.
  void (*interleave)(const T* from, std::size_t spacing, std::size_t channels, T* to, std::size_t frames);

  template <Isa isa>
  static LayoutKernel on();
};

}  // namespace gyre::kernels
