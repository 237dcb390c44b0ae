#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"

namespace gyre::detail {

// Room in L1 for a piece of a buffer that cannot be filtered where it lies: integers, or one side of a fade.
template <class T>
class Staging {
 public:
  static constexpr std::size_t capacity = 16384 / sizeof(T);
  static constexpr std::size_t most_channels = 64;

  // Frames that fit, in whole steps of every kernel.
  static constexpr std::size_t frames_for(std::size_t channels) {
    return capacity / std::min(channels, most_channels) / 16 * 16;
  }

  // Laid out as `like` is, so that copies are straight runs.
  template <class U>
  BufferView<T> view_like(const BufferView<U>& like) {
    if (like.channel_stride() == 1) return interleaved(samples_.data(), like.channels(), like.frames());
    return strided(samples_.data(), like.channels(), like.frames(),
                   static_cast<std::ptrdiff_t>(like.frames()), 1);
  }

 private:
  alignas(cache_line) std::array<T, capacity> samples_;
};

// Calls run(from, to, count) on the longest runs of adjacent samples that two views of one shape share.
template <class From, class To, class Run>
void for_each_run(const BufferView<From>& from, const BufferView<To>& to, Run run) {
  const std::size_t channels = from.channels();
  if (from.channel_stride() == 1 && to.channel_stride() == 1) {
    const auto packed = static_cast<std::ptrdiff_t>(channels);
    if (from.frame_stride() == packed && to.frame_stride() == packed)
      return run(&from(0, 0), &to(0, 0), channels * from.frames());
    for (std::size_t f = 0; f < from.frames(); ++f) run(&from(0, f), &to(0, f), channels);
    return;
  }
  const std::size_t length = from.frame_stride() == 1 && to.frame_stride() == 1 ? from.frames() : 1;
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < from.frames(); f += length) run(&from(c, f), &to(c, f), length);
  }
}

}  // namespace gyre::detail
