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

  // The same with std::int16_t or float on either side. Returns how many output samples saturated.
  template <class In, class Out>
  std::size_t walk_converting(const Route& route, const BufferView<const In>& in, const BufferView<Out>& out,
                              Job<T>& job) const {
    if constexpr (std::is_same_v<In, T> && std::is_same_v<Out, T>) {
      walk(route, in, out, job);
      return 0;
    } else {
      std::size_t clipped = 0;
      const std::size_t done = offer_integers(route, in, out, job, clipped);
      if (done == route.region.frames) return clipped;
      Route rest = route;
      rest.region.frame += done;
      rest.region.frames -= done;
      return clipped + for_each_block(rest, slice(in, route.locate(rest.region, route.in)),
                                      slice(out, route.locate(rest.region, route.out)),
                                      [&](const auto&... block) { walk(block..., job); });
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

  // Returns how many samples saturated, if they become integers.
  template <class Out>
  std::size_t copy(const BufferView<T>& from, const BufferView<Out>& to) const {
    std::size_t clipped = 0;
    if constexpr (std::is_same_v<Out, T>) {
      copy_samples<T>(from, to);
    } else if constexpr (std::is_same_v<Out, float>) {
      for_each_run(from, to, samples_.to_float);
    } else {
      for_each_run(from, to, [&](auto... run) { clipped += samples_.to_int16(run...); });
    }
    return clipped;
  }

 private:
  // A job that converts as it goes is spared the blocks. Returns how many frames it took.
  template <class In, class Out>
  std::size_t offer_integers(const Route& route, const BufferView<const In>& in, const BufferView<Out>& out,
                             Job<T>& job, std::size_t& clipped) const {
    Region part = route.region;
    part.frames -= part.frames % kernels::widest_vector;
    if (!std::is_same_v<T, float> || part.frames == 0 || route.changes_rate() || in.channel_stride() != 1 ||
        out.channel_stride() != 1 || (part.channels & (width() - 1)) != 0)
      return 0;
    const std::size_t band = std::min(band_frames(in), band_frames(out));
    const std::size_t lead = route.frames_ahead(band, is_large(in));
    const kernels::IntegerVectors samples{either_rows(in, route), either_rows(out, route), band, lead};
    return job.on_integer_vectors(part, samples, clipped) ? part.frames : 0;
  }

  template <class Sample,
            class Byte = std::conditional_t<std::is_const_v<Sample>, const std::byte, std::byte>>
  static kernels::EitherRows<Byte> either_rows(const BufferView<Sample>& view, const Route& route) {
    const std::ptrdiff_t stride = view.frame_stride() * std::ptrdiff_t{sizeof(Sample)};
    return {{reinterpret_cast<Byte*>(&view(0, route.backwards ? view.frames() - 1 : 0)),
             route.backwards ? -stride : stride},
            std::is_integral_v<Sample>};
  }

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
      if constexpr (std::is_integral_v<In>) {
        for_each_run(in, result, samples_.from_int16);
      } else {
        for_each_run(in, result, samples_.from_float);
      }
    }
    if constexpr (std::is_same_v<Out, T>) {
      visit(part, source, out);
    } else {
      const bool in_place = !std::is_same_v<In, T> && !part.changes_rate() &&
                            (in.channel_stride() == 1) == (out.channel_stride() == 1);
      if (!in_place) result = output_room.view_like(out);
      visit(part, source, result);
      clipped = copy(result, out);
    }
    return clipped;
  }

  Tiles<T> tiles_;
  kernels::SampleKernel<T> samples_;
};

}  // namespace gyre::detail
