#include "buffers/tiles.hpp"

#include "base/precondition.hpp"
#include "kernels/dispatch.hpp"

namespace gyre::detail {

template <class T>
Tiles<T>::Tiles(Isa isa) : kernel_(kernel_for<kernels::LayoutKernel<T>>(isa)) {}

template <class T>
void Tiles<T>::fill(T* tile, const BufferView<const T>& view, const Region& region) const {
  GYRE_EXPECTS(region.channels <= width() && region.frames <= tile_frames);
  static constexpr std::array<T, tile_frames> silence{};
  if (view.channel_stride() == 1)
    return kernel_.pad(rows_of(view, region), region.channels, tile, region.frames);
  if (view.channel_stride() == 0 && !view.has_channel_pointers())
    return kernel_.spread(&view(0, region.frame), view.frame_stride(), region.channels, tile, region.frames);
  if (view.frame_stride() == 1)
    return kernel_.from_planar(channel_pointers(view, region, silence.data()).data(), tile, region.frames);
  for (std::size_t f = 0; f < region.frames; ++f, tile += width()) {
    for (std::size_t c = 0; c < width(); ++c)
      tile[c] = c < region.channels ? view(region.channel + c, region.frame + f) : 0;
  }
}

template <class T>
void Tiles<T>::drain(const T* tile, const BufferView<T>& view, const Region& region) const {
  GYRE_EXPECTS(region.channels <= width() && region.frames <= tile_frames);
  if (view.channel_stride() == 1)
    return kernel_.trim(tile, region.channels, rows_of(view, region), region.frames);
  if (view.frame_stride() == 1) {
    std::array<T, tile_frames> discard;
    return kernel_.to_planar(tile, channel_pointers(view, region, discard.data()).data(), region.frames);
  }
  for (std::size_t f = 0; f < region.frames; ++f, tile += width()) {
    for (std::size_t c = 0; c < region.channels; ++c) view(region.channel + c, region.frame + f) = tile[c];
  }
}

template <class T>
void Tiles<T>::write_channels(const BufferView<T>& view, const Region& region, const T* channels,
                              std::size_t spacing) const {
  GYRE_EXPECTS(region.channels <= kernels::most_time_channels(width()));
  const std::ptrdiff_t stride = view.frame_stride();
  if (view.channel_stride() == 1 && stride == static_cast<std::ptrdiff_t>(region.channels) &&
      region.channels > 1) {
    return kernel_.interleave(channels, spacing, region.channels, rows_of(view, region).data, region.frames);
  }
  for (std::size_t c = 0; c < region.channels; ++c, channels += spacing) {
    T* to = rows_of(view, {region.channel + c, 1, region.frame, region.frames}).data;
    for (std::size_t f = 0; f < region.frames; ++f) to[static_cast<std::ptrdiff_t>(f) * stride] = channels[f];
  }
}

template class Tiles<float>;
template class Tiles<double>;

}  // namespace gyre::detail
