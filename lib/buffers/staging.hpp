#pragma once

#include <gyre/buffer_view.hpp>

#include "buffers/block.hpp"
#include "buffers/route.hpp"
#include "buffers/runs.hpp"

namespace gyre::detail {

// A frame of this many channels fits a Block of any type.
inline constexpr std::size_t most_staged_channels = Block<double>::capacity;

// For an output that is crossed with an input, or with itself. Calls fill(frame, room) for a few frames at a
// time, and only then copies them to `out`: so no input is overwritten before it is read, and of channels
// that share an output the last one stays.
template <class T, class Fill>
[[gnu::noinline]] void write_staged(const BufferView<T>& out, Fill fill) {
  Block<T> block;
  std::size_t most_frames = Block<T>::capacity / out.channels();
  if (most_frames > kernels::widest_vector) most_frames -= most_frames % kernels::widest_vector;
  for_each_span(0, out.frames(), most_frames, [&](std::size_t frame, std::size_t frames) {
    const BufferView<T> part = out.slice_frames(frame, frames);
    const BufferView<T> room = block.view_like(part);
    fill(frame, room);
    copy_samples<T>(room, part);
  });
}

}  // namespace gyre::detail
