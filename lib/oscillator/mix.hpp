#pragma once

#include <array>
#include <span>

#include <gyre/buffer_view.hpp>

#include "buffers/job.hpp"
#include "kernels/mixing.hpp"
#include "kernels/oscillator.hpp"

namespace gyre::detail {

// Where voices are mixed down to, and at what gains. The first voice replaces what is there.
template <class T>
struct Mix {
  // A tile of one vector of voices.
  void add_vector(const kernels::MixingKernel<T>& kernel, const Region& region, const T* tile) const {
    for (std::size_t c = 0; c < out.channels(); ++c) {
      std::array<T, kernels::oscillator_chunk> first;
      std::array<T, kernels::oscillator_chunk> last;
      const std::size_t at = c * voices + region.channel;
      kernel.sum_lanes(tile, &first_gains[at], region.channels, first.data(), region.frames);
      if (ramps()) kernel.sum_lanes(tile, &last_gains[at], region.channels, last.data(), region.frames);
      add(
          c, region, [&](int f) { return first.data()[f]; }, [&](int f) { return last.data()[f]; });
    }
  }

  void add_voice(const Region& region, const T* samples) const {
    for (std::size_t c = 0; c < out.channels(); ++c) {
      const T first = first_gains[c * voices + region.channel];
      const T last = last_gains[c * voices + region.channel];
      add(
          c, region, [=](int f) { return first * samples[f]; }, [=](int f) { return last * samples[f]; });
    }
  }

  BufferView<T> out;
  std::size_t voices;
  std::span<const T> first_gains;
  std::span<const T> last_gains;
  // Where `out` lies in the ramp, of which it may be a part.
  std::size_t ramp_frames = out.frames();
  std::size_t frames_before = 0;

 private:
  bool ramps() const { return first_gains.data() != last_gains.data(); }

  // first(f) and last(f) are a frame of the region at each set of gains.
  template <class First, class Last>
  void add(std::size_t channel, const Region& region, First first, Last last) const {
    T* const to = &out(channel, region.frame);
    const auto put = [&, stride = out.frame_stride(), replaces = region.channel == 0](auto sample) {
      for (int f = 0; f < static_cast<int>(region.frames); ++f)
        to[f * stride] = replaces ? sample(f) : to[f * stride] + sample(f);
    };
    if (!ramps()) return put(first);
    const T step = 1 / static_cast<T>(ramp_frames);
    const auto start = static_cast<T>(frames_before + region.frame);
    put([&](int f) { return first(f) + (start + static_cast<T>(f)) * step * (last(f) - first(f)); });
  }
};

}  // namespace gyre::detail
