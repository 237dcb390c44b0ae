#pragma once

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"

namespace gyre::detail {

// Room for samples on their way between two passes, or to nowhere. It grows as needed.
template <class T>
class Scratch {
 public:
  // What an earlier view held is lost.
  BufferView<T> view(std::size_t channels, std::size_t frames, bool is_planar) {
    constexpr std::size_t line = cache_line / sizeof(T);
    // An odd number of lines keeps planar channels in different cache sets.
    const std::size_t spacing = round_up(frames, 2 * line) + line;
    if (samples_.size() < channels * spacing) {
      samples_ = AlignedVector<T>();
      samples_.resize(channels * spacing);
    }
    if (!is_planar) return interleaved(samples_.data(), channels, frames);
    return strided(samples_.data(), channels, frames, static_cast<std::ptrdiff_t>(spacing), 1);
  }

 private:
  AlignedVector<T> samples_;
};

}  // namespace gyre::detail
