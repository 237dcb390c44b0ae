#pragma once

#include <algorithm>

#include <gyre/buffer_view.hpp>

namespace gyre::detail {

// Calls run(from, to, count) on the longest runs of adjacent samples that two views of one shape share.
template <class From, class To, class Run>
void for_each_run(const BufferView<From>& from, const BufferView<To>& to, Run run) {
  const std::size_t channels = from.channels();
  if (from.frames() == 0) return;
  if (from.channel_stride() == 1 && to.channel_stride() == 1) {
    const auto packed = static_cast<std::ptrdiff_t>(channels);
    if (from.frame_stride() == packed && to.frame_stride() == packed)
      return run(&from(0, 0), &to(0, 0), channels * from.frames());
    for (std::size_t f = 0; f < from.frames(); ++f) run(&from(0, f), &to(0, f), channels);
    return;
  }
  const std::ptrdiff_t from_stride = from.frame_stride();
  const std::ptrdiff_t to_stride = to.frame_stride();
  const auto frames = static_cast<std::ptrdiff_t>(from.frames());
  for (std::size_t c = 0; c < channels; ++c) {
    From* const source = from.channel(c);
    To* const target = to.channel(c);
    if (from_stride == 1 && to_stride == 1) {
      run(source, target, from.frames());
    } else {
      for (std::ptrdiff_t f = 0; f < frames; ++f) run(source + f * from_stride, target + f * to_stride, 1);
    }
  }
}

template <class T>
void copy_samples(const BufferView<const T>& from, const BufferView<T>& to) {
  for_each_run(from, to,
               [](const T* source, T* target, std::size_t count) { std::copy_n(source, count, target); });
}

}  // namespace gyre::detail
