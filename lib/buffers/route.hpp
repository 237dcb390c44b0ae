#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <limits>

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"

namespace gyre::detail {

// A rectangle of a buffer, or of a stream.
struct Region {
  std::size_t channel;
  std::size_t channels;
  std::size_t frame;
  std::size_t frames;
};

template <class T>
BufferView<T> slice(const BufferView<T>& view, const Region& region) {
  return view.slice_channels(region.channel, region.channels).slice_frames(region.frame, region.frames);
}

// Whether the samples are unlikely to be in L2.
template <class T>
bool is_large(const BufferView<T>& view) {
  constexpr std::size_t half_of_a_usual_l2 = std::size_t{512} << 10U;
  return view.channels() * view.frames() * sizeof(T) > half_of_a_usual_l2;
}

// Whether the view is interleaved, with nothing between its frames.
template <class T>
bool is_packed(const BufferView<T>& view) {
  return (view.channel_stride() == 1 || view.channels() == 1) &&
         view.frame_stride() == static_cast<std::ptrdiff_t>(view.channels());
}

// How many frames one vector of channels runs before the next has its turn. Long runs are the cheapest, but
// interleaved neighbours share cache lines and pages, and must reach them before they are evicted. The
// counts were found by timing, as bench/buffers.cpp does.
template <class T>
std::size_t band_frames(const BufferView<T>& view) {
  if (view.channel_stride() != 1) return std::numeric_limits<std::size_t>::max();
  const std::size_t frame_bytes = static_cast<std::size_t>(std::abs(view.frame_stride())) * sizeof(T);
  constexpr std::size_t page = 4096;
  constexpr std::size_t few_lines = 4 * cache_line;
  if (frame_bytes >= page) return 16;
  if (is_large(view)) return frame_bytes > few_lines ? 32 : 64;
  const bool whole_lines =
      (reinterpret_cast<std::uintptr_t>(view.channel(0)) | frame_bytes) % cache_line == 0;
  return frame_bytes <= cache_line || (whole_lines && frame_bytes <= few_lines) ? 512 : 64;
}

// Cuts `count` items, numbered from `first`, into spans of `most` and a last one: visit(first, count).
template <class Visit>
void for_each_span(std::size_t first, std::size_t count, std::size_t most, Visit visit) {
  for (std::size_t size = 0; count > 0; first += size, count -= size) {
    size = std::min(most, count);
    visit(first, size);
  }
}

// Which of a route's frames a buffer holds: `first`, and then one in `every`. `first` is below `every`.
struct Pace {
  std::size_t every = 1;
  std::size_t first = 0;

  // The same frames, counted from `frame`.
  Pace from(std::size_t frame) const { return {every, frames_before(frame) * every + first - frame}; }

  std::size_t frames_before(std::size_t frame) const {
    return every == 1 ? frame : quotient_of(frame + every - 1 - first, every);
  }
};

// The frames of a view that a buffer with this pace holds. The view is made by strided().
template <class T>
BufferView<T> frames_at_pace(const BufferView<T>& view, const Pace& pace) {
  const std::size_t frames = pace.frames_before(view.frames());
  return strided(frames == 0 ? view.channel(0) : &view(0, pace.first), view.channels(), frames,
                 view.channel_stride(), view.frame_stride() * static_cast<std::ptrdiff_t>(pace.every));
}

// What a walk covers, and how its input and output lie along it. Each holds just the route's own samples.
struct Route {
  // In the job's channels, and in frames at the higher of the two rates.
  Region region;
  Pace in = {};
  Pace out = {};
  // Time starts at the last frame of both buffers.
  bool backwards = false;
  // For part of a longer walk through main memory: how many frames ahead to fetch. Otherwise the walker
  // judges.
  std::size_t lead = 0;

  bool changes_rate() const { return in.every != 1 || out.every != 1; }

  // How many frames ahead a kernel should fetch, if they will have to come from main memory; or else 0.
  std::size_t frames_ahead(std::size_t least, bool is_large) const {
    return lead != 0 || is_large ? std::max(lead, least) : 0;
  }

  // Where a part of the route lies in the buffer that has this pace.
  Region locate(const Region& part, const Pace& pace) const {
    const std::size_t from = pace.frames_before(part.frame);
    const std::size_t to = pace.frames_before(part.frame + part.frames);
    const std::size_t frame = backwards ? pace.frames_before(region.frame + region.frames) - to
                                        : from - pace.frames_before(region.frame);
    return {part.channel - region.channel, part.channels, frame, to - from};
  }
};

// Every sample of a view, forwards, at one rate.
template <class T>
Route route_over(const BufferView<T>& view) {
  return {{0, view.channels(), 0, view.frames()}};
}

}  // namespace gyre::detail
