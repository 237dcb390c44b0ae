#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/layout.hpp"

namespace gyre::detail {

using kernels::Rows;

// A rectangle of a buffer.
struct Region {
  std::size_t channel;
  std::size_t channels;
  std::size_t frame;
  std::size_t frames;
};

template <class T>
Rows<const T> read_only(Rows<T> rows) {
  return {rows.data, rows.stride};
}

// Lets a lane kernel see any layout as whole vectors of adjacent channels: in the buffer itself if it has
// them, and otherwise through a tile small enough to stay in L1.
template <class T>
class Tiles {
 public:
  static constexpr std::size_t most_frames = 256;

  // Room for one vector of channels. Declare it alignas(cache_line).
  template <std::size_t Frames = most_frames>
  using Tile = std::array<T, Frames * cache_line / sizeof(T)>;

  explicit Tiles(Isa isa) : kernel_(kernel_for<kernels::LayoutKernel<T>>(isa)) {}

  std::size_t width() const { return kernel_.width; }

  // Cuts `all` into regions that fit a tile, or need none, in an order that follows the memory.
  template <class Visit>
  void for_each_region(const BufferView<const T>& in, const BufferView<T>& out, Region all,
                       Visit visit) const {
    const bool adjacent = in.channel_stride() == 1 && out.channel_stride() == 1;
    const std::size_t whole = adjacent ? all.channels & ~(width() - 1) : 0;
    const std::size_t band = std::min({band_frames(in), band_frames(out), all.frames});
    const std::size_t end = all.frame + all.frames;
    for (std::size_t start = all.frame; start < end; start += band) {
      const std::size_t stop = std::min(start + band, end);
      if (whole > 0) visit(Region{all.channel, whole, start, stop - start});
      for (std::size_t c = whole; c < all.channels; c += width()) {
        for (std::size_t frame = start; frame < stop; frame += most_frames) {
          visit(Region{all.channel + c, std::min(width(), all.channels - c), frame,
                       std::min(most_frames, stop - frame)});
        }
      }
    }
  }

  // Whether the samples are unlikely to be in L2.
  template <class U>
  static bool is_large(const BufferView<U>& view) {
    return view.channels() * view.frames() * sizeof(T) > 512 * 1024;
  }

  // The region's channels, in whole vectors.
  std::size_t padded(const Region& region) const { return (region.channels + width() - 1) & ~(width() - 1); }

  template <class U>
  bool is_direct(const BufferView<U>& view, const Region& region) const {
    return view.channel_stride() == 1 && padded(region) == region.channels;
  }

  template <class U>
  static Rows<U> rows_of(const BufferView<U>& view, const Region& region) {
    return {&view(region.channel, region.frame), view.frame_stride()};
  }

  Rows<const T> read(const BufferView<const T>& view, const Region& region, T* tile) const {
    if (is_direct(view, region)) return rows_of(view, region);
    read_vector(view, region, tile);
    return read_only(rows_of(tile));
  }

  // Where a kernel should write, so that write() can finish the job.
  Rows<T> target(const BufferView<T>& view, const Region& region, T* tile) const {
    return is_direct(view, region) ? rows_of(view, region) : rows_of(tile);
  }

  void write(const BufferView<T>& view, const Region& region, const T* tile) const {
    if (!is_direct(view, region)) write_vector(tile, view, region);
  }

  // For one vector; lanes without a channel get `spare`.
  template <class U>
  std::array<U*, kernels::widest_vector> channel_pointers(const BufferView<U>& view, const Region& region,
                                                          U* spare = nullptr) const {
    std::array<U*, kernels::widest_vector> pointers;
    for (std::size_t c = 0; c < region.channels; ++c)
      pointers[c] = view.channel(region.channel + c) + region.frame;
    for (std::size_t c = region.channels; c < width(); ++c) pointers[c] = spare;
    return pointers;
  }

  // Writes channels that lie `spacing` apart; there are at most width() / 2.
  void write_rows(const BufferView<T>& view, const Region& region, const T* rows, std::size_t spacing) const {
    const std::ptrdiff_t stride = view.frame_stride();
    if (view.channel_stride() == 1 && stride == static_cast<std::ptrdiff_t>(region.channels) &&
        region.channels > 1) {
      return kernel_.interleave(rows, spacing, region.channels, &view(region.channel, region.frame),
                                region.frames);
    }
    for (std::size_t c = 0; c < region.channels; ++c, rows += spacing) {
      T* to = &view(region.channel + c, region.frame);
      for (std::size_t f = 0; f < region.frames; ++f) to[static_cast<std::ptrdiff_t>(f) * stride] = rows[f];
    }
  }

 private:
  // How many frames one vector of channels runs before the next has its turn. Long runs are the cheapest, but
  // interleaved neighbours share cache lines and pages, and must reach them before they are evicted.
  template <class U>
  static std::size_t band_frames(const BufferView<U>& view) {
    if (view.channel_stride() != 1) return view.frames();
    const std::size_t frame_bytes = static_cast<std::size_t>(std::abs(view.frame_stride())) * sizeof(T);
    if (frame_bytes >= 4096) return 16;
    if (is_large(view)) return frame_bytes > 256 ? 32 : 64;
    const bool whole_lines =
        (reinterpret_cast<std::uintptr_t>(view.channel(0)) | frame_bytes) % cache_line == 0;
    return frame_bytes <= cache_line || (whole_lines && frame_bytes <= 256) ? 512 : 64;
  }

  Rows<T> rows_of(T* tile) const { return {tile, static_cast<std::ptrdiff_t>(width())}; }

  void read_vector(const BufferView<const T>& view, const Region& region, T* to) const {
    static constexpr std::array<T, most_frames> silence{};
    if (view.channel_stride() == 1)
      return kernel_.pad(rows_of(view, region), region.channels, to, region.frames);
    if (view.channel_stride() == 0 && !view.has_channel_pointers()) {
      return kernel_.spread(&view(0, region.frame), view.frame_stride(), region.channels, to, region.frames);
    }
    if (view.frame_stride() == 1) {
      return kernel_.from_planar(channel_pointers(view, region, silence.data()).data(), to, region.frames);
    }
    for (std::size_t f = 0; f < region.frames; ++f, to += width()) {
      for (std::size_t c = 0; c < width(); ++c)
        to[c] = c < region.channels ? view(region.channel + c, region.frame + f) : 0;
    }
  }

  void write_vector(const T* from, const BufferView<T>& view, const Region& region) const {
    if (view.channel_stride() == 1)
      return kernel_.trim(from, region.channels, rows_of(view, region), region.frames);
    if (view.frame_stride() == 1) {
      std::array<T, most_frames> discard;
      return kernel_.to_planar(from, channel_pointers(view, region, discard.data()).data(), region.frames);
    }
    for (std::size_t f = 0; f < region.frames; ++f, from += width()) {
      for (std::size_t c = 0; c < region.channels; ++c) view(region.channel + c, region.frame + f) = from[c];
    }
  }

  kernels::LayoutKernel<T> kernel_;
};

}  // namespace gyre::detail
