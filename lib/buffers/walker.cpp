#include "buffers/walker.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "kernels/lane_filter.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

// Plain is for a route that runs forwards at one rate. Calls of a few frames would feel the general sums.
template <class T, bool Plain>
struct Walk {
  // Chooses between the ways below. Each is a function apart, so that their scratch is never on the stack
  // together.
  void all_channels() const {
    const Region& all = route.region;
    GYRE_EXPECTS((all.channel & (tiles.width() - 1)) == 0);
    if (all.frames == 0) return;
    const std::size_t end = all.channel + all.channels;
    const std::size_t split = std::clamp(job.shape().lane_channels, all.channel, end);
    if (split == end) return in_lanes(all);
    const std::size_t turn = std::min(kernels::time_chunk, job.shape().most_frames);
    if (split == all.channel && all.frames <= turn) return along_time(all);
    in_turns(split, turn);
  }

  // The two kinds of channel take turns, while the frames that they share are still in the cache.
  [[gnu::noinline]] void in_turns(std::size_t split, std::size_t turn) const {
    const Region& all = route.region;
    for_each_span(all.frame, all.frames, turn, [&](std::size_t frame, std::size_t frames) {
      if (split > all.channel) in_lanes({all.channel, split - all.channel, frame, frames});
      along_time({split, all.channel + all.channels - split, frame, frames});
    });
  }

  void in_lanes(const Region& part) const {
    if (suits_planar(part)) return across_planar_channels(part);
    // The last frames have none after them to spill onto.
    const std::size_t spilling =
        suits_spilling(part) ? (part.frames / kernels::widest_vector - 1) * kernels::widest_vector : 0;
    if (spilling > 0) across_packed_channels({part.channel, part.channels, part.frame, spilling});
    across_channels({part.channel, part.channels, part.frame + spilling, part.frames - spilling});
  }

  // Adjacent channels go to the job where they lie, and any others a vector at a time, through a tile.
  [[gnu::flatten, gnu::noinline]] void across_channels(const Region& all) const {
    alignas(cache_line) Tile<T> tile;
    // At different rates a kernel cannot work in place, so each side has half of the tile.
    const std::size_t room = !Plain && route.changes_rate() ? tile_frames / 2 : tile_frames;
    T* const out_tile = tile.data() + (tile_frames - room) * tiles.width();
    const bool together = in.channel_stride() == 1 && out.channel_stride() == 1 && !job.shape().one_vector;
    const std::size_t whole = together ? all.channels & ~(tiles.width() - 1) : 0;
    const std::size_t band = std::min({band_frames(in), band_frames(out), job.shape().most_frames});

    for_each_span(all.frame, all.frames, band, [&](std::size_t start, std::size_t length) {
      if (whole > 0) {
        const Region region{all.channel, whole, start, length};
        const Region from = locate(region, route.in);
        const Region to = locate(region, route.out);
        job.on_vectors({region, in_time_order(rows_of(in, from), from), in_time_order(rows_of(out, to), to),
                        upcoming(from, to)});
      }
      for_each_span(all.channel + whole, all.channels - whole, tiles.width(), [&](auto first, auto channels) {
        for_each_span(start, length, room, [&](std::size_t frame, std::size_t frames) {
          const Region region{first, channels, frame, frames};
          const Region from = locate(region, route.in);
          const Region to = locate(region, route.out);
          job.on_vectors({region, in_time_order(tiles.read(in, from, tile.data()), from),
                          in_time_order(tiles.target(out, to, out_tile), to)});
          tiles.write(out, to, out_tile);
        });
      });
    });
  }

  // The last vector's idle lanes lie on the next frame, so it needs no tile if it runs first: what it writes
  // there is soon written over. In place, that would be input, so each band is first copied as it is.
  [[gnu::noinline]] void across_packed_channels(const Region& all) const {
    alignas(cache_line) Tile<T> copy;
    const std::size_t spill = tiles.width();
    const std::size_t whole = all.channels & ~(spill - 1);
    const auto stride = static_cast<std::ptrdiff_t>(all.channels);
    const bool in_place = in.channel(0) == out.channel(0);
    const std::size_t band = in_place ? tile_frames : band_frames(in);
    for_each_span(0, all.frames, band, [&](std::size_t frame, std::size_t frames) {
      const std::size_t samples = frames * all.channels;
      const T* const from = in_place ? copy.data() : &in(0, frame);
      T* const to = &out(0, frame);
      if (in_place) std::copy_n(to, samples + spill, copy.data());
      const Region here{0, all.channels, frame, frames};
      const kernels::Upcoming<T> next = upcoming(here, here);
      job.on_vectors({{all.channel + whole, all.channels - whole, all.frame + frame, frames},
                      {from + whole, stride},
                      {to + whole, stride},
                      next.after(whole * frames)});
      if (whole > 0)
        job.on_vectors({{all.channel, whole, all.frame + frame, frames}, {from, stride}, {to, stride}, next});
      if (in_place) std::copy_n(from + samples, spill, to + samples);
    });
  }

  // A job that transposes as it goes overlaps the shuffles and the cache misses with its arithmetic.
  [[gnu::noinline]] void across_planar_channels(const Region& all) const {
    const std::size_t frames = all.frames - all.frames % kernels::widest_vector;
    const std::size_t ahead =
        route.lead != 0 || in.frames() > 2 * kernels::planar_stretch ? lead(kernels::planar_stretch) : 0;
    for_each_span(all.channel, all.channels, tiles.width(), [&](std::size_t first, std::size_t channels) {
      const Region region{first, channels, all.frame, frames};
      const Region here = locate(region, {});
      const auto from = tiles.channel_pointers(in, here);
      const auto to = tiles.channel_pointers(out, here);
      const bool taken = channels == tiles.width() &&
                         job.on_planar_vector(region, {from.data(), to.data(), ahead, backwards()});
      const std::size_t done = taken ? frames : 0;
      if (done < all.frames) across_channels({first, channels, all.frame + done, all.frames - done});
    });
  }

  // The job reads at any stride. Unless the output's frames are adjacent, it writes to the stack.
  [[gnu::noinline, gnu::flatten]] void along_time(const Region& all) const {
    // A line's gap keeps the channels in different cache sets.
    constexpr std::size_t spacing = kernels::time_chunk + cache_line / sizeof(T);
    alignas(cache_line) std::array<T, kernels::most_time_channels(cache_line / sizeof(T)) * spacing> room;
    GYRE_EXPECTS(all.channels * spacing <= room.size() && all.frames <= kernels::time_chunk);
    const Region from = locate(all, route.in);
    const Region to = locate(all, route.out);
    const bool direct = out.frame_stride() == 1 && !backwards();
    Piece<T> piece{{all.channel, 1, all.frame, all.frames}, {}, {nullptr, 1}};
    if (all.frames == kernels::time_chunk && all.channels == route.region.channels)
      piece.upcoming = upcoming(from, to);
    for (std::size_t c = 0; c < all.channels; ++c, ++piece.region.channel) {
      piece.in = in_time_order(Rows<const T>{&in(from.channel + c, from.frame), in.frame_stride()}, from);
      piece.out.data = direct ? out.channel(to.channel + c) + to.frame : &room[c * spacing];
      job.on_channel(piece);
      if (piece.upcoming) piece.upcoming = piece.upcoming.after(all.frames);
      if (backwards()) std::reverse(piece.out.data, piece.out.data + to.frames);
    }
    if (!direct) tiles.write_channels(out, to, room.data(), spacing);
  }

  bool suits_planar(const Region& part) const {
    return in.frame_stride() == 1 && out.frame_stride() == 1 && part.frames >= kernels::widest_vector &&
           job.shape().planar && (Plain || !route.changes_rate()) &&
           in.channel(0) != in.channel(in.channels() - 1);
  }

  // A short buffer would not repay the further call for its last frames, nor a wide one the copy in place.
  bool suits_spilling(const Region& part) const {
    return Plain && part.frames > 4 * kernels::widest_vector && (part.channels & (tiles.width() - 1)) != 0 &&
           job.shape().may_spill && is_packed(in) && is_packed(out) &&
           (in.channel(0) != out.channel(0) || part.channels < tiles.width());
  }

  bool backwards() const { return !Plain && route.backwards; }

  Region locate(const Region& part, const Pace& pace) const {
    if constexpr (!Plain) return route.locate(part, pace);
    return {part.channel - route.region.channel, part.channels, part.frame - route.region.frame, part.frames};
  }

  template <class U>
  Rows<U> in_time_order(Rows<U> rows, const Region& region) const {
    if (!backwards() || region.frames == 0) return rows;
    return {rows.data + static_cast<std::ptrdiff_t>(region.frames - 1) * rows.stride, -rows.stride};
  }

  std::size_t lead(std::size_t least) const {
    return route.frames_ahead(least, is_large(in) || (!Plain && is_large(out)));
  }

  // A later band, if it lies in one stretch. Where the rate changes, only the side at the higher one.
  kernels::Upcoming<T> upcoming(const Region& from, const Region& to) const {
    const bool of_input = Plain || route.in.every == 1;
    const bool of_output = Plain || route.out.every == 1;
    const std::size_t samples = lead(of_input ? from.frames : to.frames) * in.channels();
    if (samples == 0 || (of_input && !is_packed(in)) || (of_output && !is_packed(out))) return {};
    const T* const first = of_input ? &in(0, from.frame) : &out(0, to.frame);
    const kernels::Upcoming<T> here(first, of_output ? &out(0, to.frame) : first);
    return backwards() ? here.before(samples) : here.after(samples);
  }

  const Tiles<T>& tiles;
  const Route& route;
  const BufferView<const T>& in;
  const BufferView<T>& out;
  Job<T>& job;
};

template <class T>
[[gnu::noinline]] void walk_generally(const Walk<T, false>& walk) {
  walk.all_channels();
}

}  // namespace

template <class T>
Walker<T>::Walker(Isa isa) : tiles_(isa), samples_(kernel_for<kernels::SampleKernel<T>>(isa)) {}

template <class T>
[[gnu::flatten]] void Walker<T>::walk(const Route& route, const BufferView<const T>& in,
                                      const BufferView<T>& out, Job<T>& job) const {
  if (route.backwards || route.changes_rate())
    return walk_generally(Walk<T, false>{tiles_, route, in, out, job});
  Walk<T, true>{tiles_, route, in, out, job}.all_channels();
}

template class Walker<float>;
template class Walker<double>;

}  // namespace gyre::detail
