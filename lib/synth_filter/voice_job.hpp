#pragma once

#include <algorithm>
#include <array>

#include "buffers/job.hpp"
#include "buffers/tiles.hpp"
#include "buffers/view_checks.hpp"
#include "kernels/synth_filter.hpp"

namespace gyre::detail {

template <class T>
using ControlStreams = std::array<BufferView<const T>, kernels::Control::count>;

// One call of SynthFilter::process(): it gives each piece its control values, and runs the kernel on it.
template <class T>
class VoiceJob final : public Job<T> {
 public:
  // `common` holds what is the same for every piece.
  VoiceJob(const kernels::SynthKernel<T>& kernel, const Tiles<T>& tiles, LaneFields<T>& fields,
           std::size_t voices, const ControlStreams<T>& streams, const kernels::SynthBlock<T>& common)
      : Job<T>({.lane_channels = voices - kernels::scanned_voices(voices, tiles.width()),
                .most_frames = chunk_frames,
                .one_vector = true}),
        kernel_(kernel),
        tiles_(tiles),
        fields_(fields),
        streams_(streams),
        block_(common) {
    if (is_given(streams[kernels::Control::cutoff])) streamed_ = kernels::Motion::cutoff;
    if (std::any_of(streams.begin() + kernels::Control::damping, streams.end(), is_given<const T>))
      streamed_ = kernels::Motion::all;
  }

  void on_vectors(const Piece<T>& piece) override {
    alignas(cache_line) std::array<Tile<T, chunk_frames>, kernels::Control::count> room;
    begin(piece);
    for (std::size_t k = 0; k < streams_.size(); ++k)
      block_.targets[k] = tiles_.read(streams_[k], piece.region, room[k].data());
    kernel_.across_voices(block_);
  }

  void on_channel(const Piece<T>& piece) override {
    alignas(cache_line) std::array<std::array<T, chunk_frames>, 1 + kernels::Control::count> room;
    begin(piece);
    block_.in = adjacent(piece.in, room.back().data());
    for (std::size_t k = 0; k < streams_.size(); ++k) {
      if (is_given(streams_[k]))
        block_.targets[k] = adjacent(rows_of(streams_[k], piece.region), room[k].data());
    }
    kernel_.along_time(block_);
  }

 private:
  static constexpr std::size_t chunk_frames = 128;

  void begin(const Piece<T>& piece) {
    const std::size_t voice = piece.region.channel;
    block_.motion = std::max(streamed_, kernel_.settle(&fields_(voice & ~(tiles_.width() - 1), 0)));
    block_.fields = &fields_(voice, 0);
    block_.in = piece.in;
    block_.out = piece.out;
    block_.frames = piece.region.frames;
  }

  Rows<const T> adjacent(Rows<const T> channel, T* room) const {
    if (channel.stride == 1) return channel;
    for (std::size_t f = 0; f < block_.frames; ++f)
      room[f] = channel.data[static_cast<std::ptrdiff_t>(f) * channel.stride];
    return {room, 1};
  }

  const kernels::SynthKernel<T>& kernel_;
  const Tiles<T>& tiles_;
  LaneFields<T>& fields_;
  const ControlStreams<T>& streams_;
  kernels::SynthBlock<T> block_;
  kernels::Motion streamed_ = kernels::Motion::none;
};

}  // namespace gyre::detail
