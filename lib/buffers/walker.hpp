#pragma once

#include <cstdint>
#include <type_traits>

#include "buffers/block.hpp"
#include "buffers/job.hpp"
#include "buffers/runs.hpp"
#include "buffers/tiles.hpp"
#include "kernels/samples.hpp"

namespace gyre::detail {

// The one way to walk a buffer. It cuts any layout, size and sample type into pieces that suit a kernel and
// the cache, and hands them to a Job. It never allocates: its scratch is on the stack.
//
// A route starts at a whole vector of the job's channels, and ends at one or at the job's last channel.
template <class T>
class Walker {
 public:
  explicit Walker(Isa isa);

  std::size_t width() const { return tiles_.width(); }

  // For a job's further inputs, such as a stream of control values.
  const Tiles<T>& tiles() const { return tiles_; }

  // A job with no input, or no output, is given a view of no channels; all of its channels take lanes.
  void walk(const Route& route, const BufferView<const T>& in, const BufferView<T>& out, Job<T>& job) const;

  // The same with std::int16_t on either side, or neither. Returns how many output samples saturated.
  template <class In, class Out>
  std::size_t walk_converting(const Route& route, const BufferView<const In>& in, const BufferView<Out>& out,
                              Job<T>& job) const {
    if constexpr (std::is_same_v<In, T> && std::is_same_v<Out, T>) {
      walk(route, in, out, job);
      return 0;
    } else {
      return for_each_block(route, in, out, [&](const auto&... block) { walk(block..., job); });
    }
  }

  // Calls visit(route, in, out) for parts that each fit a Block, with both views in T whatever the buffers
  // hold. Returns how many output samples saturated.
  template <class In, class Out, class Visit>
  [[gnu::noinline]] std::size_t for_each_block(const Route& route, const BufferView<const In>& in,
                                               const BufferView<Out>& out, Visit visit) const {
    const Region& all = route.region;
    std::size_t clipped = 0;
    // Planar channels are the cheaper in long runs, and interleaved ones in whole cache lines.
    const std::size_t most =
        in.frame_stride() == 1 && in.channel_stride() != 1 ? kernels::widest_vector : Block<T>::most_channels;
    for_each_span(
        all.frame, all.frames, Block<T>::frames_for(std::min(all.channels, most)),
        [&](auto frame, auto frames) {
          for_each_span(all.channel, all.channels, most, [&](auto channel, auto channels) {
            const Route part{{channel, channels, frame, frames}, route.in, route.out, route.backwards};
            clipped += convert_around(part, slice(in, route.locate(part.region, route.in)),
                                      slice(out, route.locate(part.region, route.out)), visit);
          });
        });
    return clipped;
  }

 private:
  template <class In, class Out, class Visit>
  std::size_t convert_around(const Route& part, const BufferView<const In>& in, const BufferView<Out>& out,
                             Visit& visit) const {
    Block<T> input_room;
    Block<T> output_room;
    BufferView<const T> source;
    BufferView<T> result;
    std::size_t clipped = 0;
    if constexpr (std::is_same_v<In, T>) {
      source = in;
    } else {
      source = result = input_room.view_like(in);
      for_each_run(in, result, samples_.from_int16);
    }
    if constexpr (std::is_same_v<Out, T>) {
      visit(part, source, out);
    } else {
      const bool in_place = !std::is_same_v<In, T> && !part.changes_rate() &&
                            (in.channel_stride() == 1) == (out.channel_stride() == 1);
      if (!in_place) result = output_room.view_like(out);
      visit(part, source, result);
      for_each_run(result, out, [&](auto... run) { clipped += samples_.to_int16(run...); });
    }
    return clipped;
  }

  Tiles<T> tiles_;
  kernels::SampleKernel<T> samples_;
};

}  // namespace gyre::detail
