#pragma once

#include <array>

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"
#include "buffers/route.hpp"
#include "kernels/layout.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {

using kernels::Rows;

inline constexpr std::size_t tile_frames = 256;

// Room in L1 for one vector of channels. Declare it alignas(cache_line).
template <class T, std::size_t Frames = tile_frames>
using Tile = std::array<T, Frames * cache_line / sizeof(T)>;

static_assert(kernels::widest_vector * sizeof(float) <= cache_line, "a tile has a cache line for each frame");

template <class T>
Rows<const T> read_only(Rows<T> rows) {
  return {rows.data, rows.stride};
}

// A view of no frames may have no memory, so this forms no reference.
template <class T>
Rows<T> rows_of(const BufferView<T>& view, const Region& region) {
  return {view.channel(region.channel) + static_cast<std::ptrdiff_t>(region.frame) * view.frame_stride(),
          view.frame_stride()};
}

// Shows a region of any layout as whole vectors of adjacent channels: in the buffer itself if it has them,
// and otherwise through a tile. A view of no channels stands for a buffer that is not there.
template <class T>
class Tiles {
 public:
  explicit Tiles(Isa isa);

  std::size_t width() const { return kernel_.width; }

  Rows<const T> read(const BufferView<const T>& view, const Region& region, T* tile) const {
    if (is_direct(view, region)) return rows_of(view, region);
    if (view.channels() == 0) return {};
    fill(tile, view, region);
    return read_only(rows_in(tile));
  }

  // Where a kernel should write, so that write() can finish the job.
  Rows<T> target(const BufferView<T>& view, const Region& region, T* tile) const {
    return is_direct(view, region) ? rows_of(view, region) : rows_in(tile);
  }

  void write(const BufferView<T>& view, const Region& region, const T* tile) const {
    if (!is_direct(view, region) && view.channels() != 0) drain(tile, view, region);
  }

  // Writes up to kernels::most_time_channels() channels that lie `spacing` apart.
  void write_channels(const BufferView<T>& view, const Region& region, const T* channels,
                      std::size_t spacing) const;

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

 private:
  template <class U>
  bool is_direct(const BufferView<U>& view, const Region& region) const {
    return view.channel_stride() == 1 && (region.channels & (width() - 1)) == 0;
  }

  Rows<T> rows_in(T* tile) const { return {tile, static_cast<std::ptrdiff_t>(width())}; }
  void fill(T* tile, const BufferView<const T>& view, const Region& region) const;
  void drain(const T* tile, const BufferView<T>& view, const Region& region) const;

  kernels::LayoutKernel<T> kernel_;
};

}  // namespace gyre::detail
