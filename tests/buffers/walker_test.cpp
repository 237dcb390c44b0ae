#include "buffers/walker.hpp"

#include "kernels/time_filter.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

using detail::Pace;
using detail::Piece;
using detail::PieceShape;
using detail::Region;
using detail::Route;

ON_EVERY_ISA(Walks);

// Exact in an int16 and in a float, and different for neighbours in either direction.
template <class T>
T mark(std::size_t channel, std::size_t frame, std::size_t side) {
  const auto whole = static_cast<int>((channel * 7919 + frame * 31 + side * 1009) % 20000) + 100;
  return std::is_integral_v<T> ? static_cast<T>(whole) : static_cast<T>(whole / 32768.0);
}

// Checks every promise that a Job is given, and that each input sample is the one due. It writes marks.
template <class T>
class Inspector final : public detail::Job<T> {
 public:
  Inspector(const PieceShape& shape, const Route& route, std::size_t width)
      : detail::Job<T>(shape), route_(route), width_(width), next_(route.region.channels) {}

  void on_vectors(const Piece<T>& piece) override {
    const Region& region = piece.region;
    faults += region.channel % width_ != 0 ||
              region.channel + region.channels > this->shape().lane_channels ||
              (this->shape().one_vector && region.channels > width_);
    // Inputs first, since the output may be the same samples.
    const std::size_t lanes = detail::round_up(region.channels, width_);
    for (std::size_t c = 0; c < (this->shape().may_spill ? region.channels : lanes); ++c)
      read(region, c, {piece.in.data + c, piece.in.stride});
    // The idle lanes first, which in a kernel the next frame would write over.
    for (std::size_t c = region.channels; c < lanes; ++c)
      for_each_sample<T>(region, route_.out, {piece.out.data + c, piece.out.stride},
                         [](T& sample, std::size_t) { sample = -1; });
    spilled = spilled || (lanes > region.channels && piece.out.stride == std::ssize(next_));
    for (std::size_t c = 0; c < region.channels; ++c)
      write(region, c, {piece.out.data + c, piece.out.stride});
    looked_ahead = looked_ahead || piece.upcoming;
    first_input = first_input != nullptr ? first_input : piece.in.data;
  }

  void on_channel(const Piece<T>& piece) override {
    faults += piece.region.channel < this->shape().lane_channels || piece.region.channels != 1 ||
              piece.region.frames > kernels::time_chunk || piece.out.stride != 1;
    read(piece.region, 0, piece.in);
    write(piece.region, 0, piece.out);
    looked_ahead = looked_ahead || piece.upcoming;
  }

  // Takes every other vector.
  bool on_planar_vector(const Region& region, const kernels::PlanarVector<T>& samples) override {
    faults +=
        !this->shape().planar || region.channels != width_ || region.frames % kernels::widest_vector != 0;
    if (region.channel / width_ % 2 == 1) return false;
    const std::size_t first = samples.backwards ? region.frames - 1 : 0;
    const std::ptrdiff_t step = samples.backwards ? -1 : 1;
    for (std::size_t c = 0; c < width_; ++c) {
      read(region, c, {samples.in[c] + first, step});
      write(region, c, {samples.out[c] + first, step});
    }
    took_planar = true;
    looked_ahead = looked_ahead || samples.lead != 0;
    return true;
  }

  // Only if it takes planar vectors too.
  bool on_integer_vectors(const Region& region, const kernels::IntegerVectors& samples,
                          std::size_t& /*clipped*/) override {
    faults += region.channels % width_ != 0 || region.frames % kernels::widest_vector != 0 ||
              samples.band % kernels::widest_vector != 0;
    if (!this->shape().planar) return false;
    const auto lane = []<class U>(U* /*type*/, const auto& rows, std::size_t c) {
      return kernels::Rows<U>{reinterpret_cast<U*>(rows.bytes.data) + c,
                              rows.bytes.stride / std::ptrdiff_t{sizeof(U)}};
    };
    for (std::size_t c = 0; c < region.channels; ++c) {
      std::int16_t integer = 0;
      T real = 0;
      samples.in.integers ? read<std::int16_t>(region, c, lane(&std::as_const(integer), samples.in, c))
                          : read(region, c, lane(&std::as_const(real), samples.in, c));
      samples.out.integers ? write<std::int16_t>(region, c, lane(&integer, samples.out, c))
                           : write(region, c, lane(&real, samples.out, c));
    }
    took_integers = true;
    return true;
  }

  bool saw_everything() const { return std::ranges::count(next_, route_.region.frames) == std::ssize(next_); }

  int faults = 0;
  bool looked_ahead = false;
  bool took_planar = false;
  bool took_integers = false;
  bool spilled = false;
  const T* first_input = nullptr;

 private:
  // visit(the sample, its frame in its own buffer)
  template <class U, class Visit>
  static void for_each_sample(const Region& region, const Pace& pace, kernels::Rows<U> rows, Visit visit) {
    std::ptrdiff_t taken = 0;
    for (std::size_t f = region.frame; f < region.frame + region.frames; ++f) {
      if (f % pace.every == pace.first) visit(rows.data[taken++ * rows.stride], f / pace.every);
    }
  }

  template <class U = T>
  void read(const Region& region, std::size_t lane, kernels::Rows<const U> rows) {
    for_each_sample(region, route_.in, rows, [&](U sample, std::size_t frame) {
      faults += sample != (lane < region.channels ? mark<U>(region.channel + lane, frame, 0) : 0);
    });
  }

  template <class U = T>
  void write(const Region& region, std::size_t lane, kernels::Rows<U> rows) {
    const std::size_t channel = region.channel + lane;
    const std::size_t end = region.frame + region.frames;
    faults += next_.at(channel) != region.frame || region.frames == 0 ||
              region.frames > this->shape().most_frames ||
              (channel > 0 && next_[channel - 1] < end && !this->shape().may_spill);
    next_[channel] = end;
    for_each_sample(region, route_.out, rows,
                    [&](U& sample, std::size_t frame) { sample = mark<U>(channel, frame, 1); });
  }

  Route route_;
  std::size_t width_;
  std::vector<std::size_t> next_;
};

std::size_t frames_at(const Pace& pace, std::size_t frames) {
  std::size_t count = 0;
  for (std::size_t f = pace.first; f < frames; f += pace.every) ++count;
  return count;
}

// An `out_layout` of -1 is in place.
template <class T, class In = T, class Out = T>
Inspector<T> inspected_walk(Isa isa, const Route& route, PieceShape shape, int in_layout, int out_layout) {
  const detail::Walker<T> walker(isa);
  const std::size_t channels = route.region.channels;
  const std::size_t spare = channels % walker.width();
  shape.lane_channels = channels - (spare <= kernels::most_time_channels(walker.width()) ? spare : 0);
  const LaidOut<In> in(in_layout, channels, frames_at(route.in, route.region.frames));
  const LaidOut<Out> other(std::max(out_layout, 0), channels, frames_at(route.out, route.region.frames));
  BufferView<Out> out = other.view;
  if constexpr (std::is_same_v<In, Out>) out = out_layout < 0 ? in.view : out;
  const auto due = [&](const auto& view, std::size_t f) {
    return route.backwards ? view.frames() - 1 - f : f;
  };
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < in.view.frames(); ++f) in.view(c, due(in.view, f)) = mark<In>(c, f, 0);
  }

  Inspector<T> job(shape, route, walker.width());
  job.faults += static_cast<int>(walker.walk_converting(route, BufferView<const In>(in.view), out, job));
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < out.frames(); ++f) job.faults += out(c, due(out, f)) != mark<Out>(c, f, 1);
  }
  EXPECT_TRUE(job.faults == 0 && job.saw_everything() && in.guards_are_intact() && other.guards_are_intact())
      << job.faults << " faults in " << channels << " channels, " << route.region.frames
      << " frames, layouts " << in_layout << " to " << out_layout << ", paces " << route.in.every << " to "
      << route.out.every << (route.backwards ? ", backwards" : "");
  return job;
}

TEST_P(Walks, BringEverySampleOnceFromEveryLayoutToEveryOther) {
  for (const bool backwards : {false, true}) {
    for (int in = 0; in < LaidOut<float>::layouts; ++in) {
      for (int out = -1; out < LaidOut<float>::layouts; ++out) {
        for (const std::size_t channels : {2U, 35U})
          inspected_walk<float>(GetParam(), {{0, channels, 0, 531}, {}, {}, backwards}, {.planar = true}, in,
                                out);
        inspected_walk<double>(GetParam(), {{0, 15, 0, 275}, {}, {}, backwards}, {.planar = true}, in, out);
      }
    }
  }
}

TEST_P(Walks, KeepTheirPromisesOnRandomRoutes) {
  Random random(5);
  const auto up_to = [&](double most) { return static_cast<std::size_t>(random.log_uniform(1, most + 1)); };
  for (int trial = 0; trial < 300; ++trial) {
    Route route{{0, up_to(140), 0, up_to(700) - 1}, {}, {}, random.integer(0, 1) == 1};
    const std::size_t factor = up_to(trial % 2 == 0 ? 4 : 4096);
    (trial % 4 < 2 ? route.in : route.out) = detail::Pace{factor, up_to(static_cast<double>(factor)) - 1};
    const PieceShape shape =
        trial % 5 == 0 ? PieceShape{.most_frames = 32, .one_vector = true} : PieceShape{.planar = true};
    const int in = random.integer(0, LaidOut<float>::layouts - 1);
    const int out = random.integer(factor == 1 ? -1 : 0, LaidOut<float>::layouts - 1);
    const std::array walks{inspected_walk<float>, inspected_walk<float, std::int16_t>,
                           inspected_walk<float, float, std::int16_t>,
                           inspected_walk<float, std::int16_t, std::int16_t>};
    walks.at(static_cast<std::size_t>(random.integer(0, 3)))(GetParam(), route, shape, in, out);
  }
}

TEST_P(Walks, SpillOnlyOntoFramesThatAreStillToCome) {
  const std::size_t width = detail::Walker<float>(GetParam()).width();
  for (const std::size_t channels : {width / 2 + 1, std::max<std::size_t>(width - 1, 1), 3 * width - 1}) {
    for (const std::size_t frames : {64U, 65U, 272U, 1100U}) {
      for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
        for (const bool in_place : {false, true}) {
          const bool spilled = inspected_walk<float>(GetParam(), {{0, channels, 0, frames}},
                                                     {.may_spill = true}, layout, in_place ? -1 : 0)
                                   .spilled;
          if (layout != 0) continue;
          EXPECT_EQ(spilled, width > 1 && frames > 64 && (!in_place || channels < width));
        }
      }
    }
  }
}

TEST_P(Walks, FetchAheadOnlyFromMainMemory) {
  for (const auto& shape : {std::pair<std::size_t, int>{32, 0}, {32, 1}, {2, 0}}) {
    const std::size_t channels = shape.first;
    const int layout = shape.second;
    const auto fetches = [&](std::size_t samples, std::size_t lead, bool backwards) {
      const Route route{.region = {0, channels, 0, samples / channels}, .backwards = backwards, .lead = lead};
      return inspected_walk<float>(GetParam(), route, {.planar = true}, layout, layout).looked_ahead;
    };
    EXPECT_FALSE(fetches(3200, 0, false));
    EXPECT_TRUE(fetches(3200, 100, false));
    EXPECT_TRUE(fetches(160000, 0, false));
    EXPECT_TRUE(fetches(3200, 100, true));
  }
}

TEST_P(Walks, TakeTheFastWaysWhereTheyCan) {
  for (const bool backwards : {false, true}) {
    const Route route{.region = {0, 32, 0, 100}, .backwards = backwards};
    EXPECT_TRUE(inspected_walk<float>(GetParam(), route, {.planar = true}, 1, 1).took_planar);
    for (const auto walk : {inspected_walk<float, std::int16_t>, inspected_walk<float, float, std::int16_t>,
                            inspected_walk<float, std::int16_t, std::int16_t>})
      EXPECT_TRUE(walk(GetParam(), route, {.planar = true}, 0, 0).took_integers);
  }

  // Whole vectors of adjacent channels are not copied.
  const detail::Walker<float> walker(GetParam());
  std::vector<float> samples(64);
  const Route route = detail::route_over(frames_of(samples, 16));
  Inspector<float> job({.lane_channels = 16}, route, walker.width());
  walker.walk(route, frames_of(samples, 16), frames_of(samples, 16), job);
  EXPECT_EQ(job.first_input, samples.data());
}

TEST(Walker, StopsRatherThanOverrunTheStackWithTooManyChannelsAlongTime) {
  const detail::Walker<float> walker(default_isa());
  std::vector<float> samples(9);
  const Route route = detail::route_over(frames_of(samples, 9));
  Inspector<float> job({.lane_channels = 0}, route, walker.width());
  EXPECT_DEATH(walker.walk(route, frames_of(samples, 9), frames_of(samples, 9), job), "expects");
}

}  // namespace
}  // namespace gyre::support
