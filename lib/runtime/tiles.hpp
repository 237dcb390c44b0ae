#pragma once

#include <algorithm>
#include <array>

#include <gyre/buffer_view.hpp>

#include "kernels/layout.hpp"
#include "runtime/aligned.hpp"
#include "runtime/dispatch.hpp"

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

// Lets a lane kernel see any layout as whole vectors of adjacent channels: in the buffer itself if it has them,
// and otherwise through a tile small enough to stay in L1.
template <class T>
class Tiles {
 public:
  static constexpr std::size_t most_frames = 64;
  static constexpr std::size_t most_channels = 2 * cache_line / sizeof(T);

  struct alignas(cache_line) Tile {
    std::array<T, most_frames * most_channels> samples;
  };

  explicit Tiles(Isa isa) : kernel_(kernel_for<kernels::LayoutKernel<T>>(isa)) {}

  std::size_t width() const { return kernel_.width; }

  // Cuts `all` into regions that fit a tile, or need none, in an order that follows the memory.
  template <class Visit>
  void for_each_region(const BufferView<const T>& in, const BufferView<T>& out, Region all, Visit visit) const {
    const bool adjacent = in.channel_stride() == 1 && out.channel_stride() == 1;
    const std::size_t whole = adjacent ? all.channels & ~(width() - 1) : 0;
    const std::size_t end = all.frame + all.frames;
    // Frames that are interleaved on either side are used up a few at a time; planar channels one after another.
    const bool by_frames = in.channel_stride() == 1 || out.channel_stride() == 1;
    const std::size_t band = by_frames ? tune_band(all.channels) : all.frames;
    for (std::size_t start = all.frame; start < end; start += band) {
      const std::size_t stop = std::min(start + band, end);
      if (whole > 0) visit(Region{all.channel, whole, start, stop - start});
      for (std::size_t c = whole; c < all.channels; c += most_channels) {
        for (std::size_t frame = start; frame < stop; frame += most_frames) {
          visit(Region{all.channel + c, std::min(most_channels, all.channels - c), frame, std::min(most_frames, stop - frame)});
        }
      }
    }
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

  Rows<const T> read(const BufferView<const T>& view, const Region& region, Tile& tile) const {
    if (is_direct(view, region)) return rows_of(view, region);
    for (std::size_t done = 0; done < region.channels; done += width()) {
      read_vector(view, vector_at(region, done), {tile.samples.data() + done, most_channels});
    }
    return {tile.samples.data(), most_channels};
  }

  // Where a kernel should write, so that write() can finish the job.
  Rows<T> target(const BufferView<T>& view, const Region& region, Tile& tile) const {
    return is_direct(view, region) ? rows_of(view, region) : Rows<T>{tile.samples.data(), most_channels};
  }

  void write(const BufferView<T>& view, const Region& region, const Tile& tile) const {
    if (is_direct(view, region)) return;
    for (std::size_t done = 0; done < region.channels; done += width()) {
      write_vector({tile.samples.data() + done, most_channels}, view, vector_at(region, done));
    }
  }

  // Writes channels that lie `spacing` apart; there are at most width() / 2.
  void write_rows(const BufferView<T>& view, const Region& region, const T* rows, std::size_t spacing) const {
    const std::ptrdiff_t stride = view.frame_stride();
    if (view.channel_stride() == 1 && stride == static_cast<std::ptrdiff_t>(region.channels) && region.channels > 1) {
      return kernel_.interleave(rows, spacing, region.channels, &view(region.channel, region.frame), region.frames);
    }
    for (std::size_t c = 0; c < region.channels; ++c, rows += spacing) {
      T* to = &view(region.channel + c, region.frame);
      for (std::size_t f = 0; f < region.frames; ++f) to[static_cast<std::ptrdiff_t>(f) * stride] = rows[f];
    }
  }

 private:
  static std::size_t tune_band(std::size_t channels) { return channels <= 64 ? 64 : 16; }

  Region vector_at(const Region& region, std::size_t offset) const {
    return {region.channel + offset, std::min(width(), region.channels - offset), region.frame, region.frames};
  }

  template <class U>
  std::array<U*, kernels::widest_vector> channel_pointers(const BufferView<U>& view, const Region& region, U* spare) const {
    std::array<U*, kernels::widest_vector> pointers;
    for (std::size_t c = 0; c < region.channels; ++c) pointers[c] = view.channel(region.channel + c) + region.frame;
    for (std::size_t c = region.channels; c < width(); ++c) pointers[c] = spare;
    return pointers;
  }

  void read_vector(const BufferView<const T>& view, const Region& region, Rows<T> to) const {
    static constexpr std::array<T, most_frames> silence{};
    if (view.channel_stride() == 1) return kernel_.pad(rows_of(view, region), region.channels, to, region.frames);
    if (view.frame_stride() == 1) {
      return kernel_.from_planar(channel_pointers(view, region, silence.data()).data(), to, region.frames);
    }
    for (std::size_t f = 0; f < region.frames; ++f, to.data += to.stride) {
      for (std::size_t c = 0; c < width(); ++c) to.data[c] = c < region.channels ? view(region.channel + c, region.frame + f) : 0;
    }
  }

  void write_vector(Rows<const T> from, const BufferView<T>& view, const Region& region) const {
    if (view.channel_stride() == 1) return kernel_.trim(from, region.channels, rows_of(view, region), region.frames);
    if (view.frame_stride() == 1) {
      std::array<T, most_frames> discard;
      return kernel_.to_planar(from, channel_pointers(view, region, discard.data()).data(), region.frames);
    }
    for (std::size_t f = 0; f < region.frames; ++f, from.data += from.stride) {
      for (std::size_t c = 0; c < region.channels; ++c) view(region.channel + c, region.frame + f) = from.data[c];
    }
  }

  kernels::LayoutKernel<T> kernel_;
};

}  // namespace gyre::detail
