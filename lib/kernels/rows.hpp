#pragma once

#include <cstddef>

namespace gyre::kernels {

// Frames in memory, with adjacent channels adjacent: sample (channel, frame) is data[frame * stride +
// channel].
template <class T>
struct Rows {
  T* data;
  std::ptrdiff_t stride;
};

// The most samples in a vector, on any instruction set.
inline constexpr std::size_t widest_vector = 16;

}  // namespace gyre::kernels
