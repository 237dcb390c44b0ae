#pragma once

#include <algorithm>

#include <gyre/buffer_view.hpp>

#include "buffers/route.hpp"
#include "kernels/rows.hpp"

namespace gyre::detail {

// Calls run(from, to, length, rows) on the longest runs of adjacent samples that two views of one shape
// share. Evenly spaced runs come together, as Rows.
template <class From, class To, class Run>
void for_each_run(const BufferView<From>& from, const BufferView<To>& to, Run run) {
  const std::size_t channels = from.channels();
  const std::size_t frames = from.frames();
  if (frames == 0) return;
  const auto run_from = [&](std::size_t c, std::size_t length, std::size_t rows) {
    run(kernels::Rows<const From>{from.channel(c), from.frame_stride()},
        kernels::Rows<To>{to.channel(c), to.frame_stride()}, length, rows);
  };
  if (is_packed(from) && is_packed(to)) return run_from(0, channels * frames, 1);
  if (from.channel_stride() == 1 && to.channel_stride() == 1) return run_from(0, channels, frames);
  const bool adjacent = from.frame_stride() == 1 && to.frame_stride() == 1;
  for (std::size_t c = 0; c < channels; ++c) run_from(c, adjacent ? frames : 1, adjacent ? 1 : frames);
}

template <class T>
void copy_samples(const BufferView<const T>& from, const BufferView<T>& to) {
  for_each_run(
      from, to,
      [](kernels::Rows<const T> source, kernels::Rows<T> target, std::size_t length, std::size_t rows) {
        for (std::ptrdiff_t row = 0; row < static_cast<std::ptrdiff_t>(rows); ++row) {
          if (length == 1) {
            target.data[row * target.stride] = source.data[row * source.stride];
          } else {
            std::copy_n(source.data + row * source.stride, length, target.data + row * target.stride);
          }
        }
      });
}

}  // namespace gyre::detail
