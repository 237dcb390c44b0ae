// Decimator and Interpolator, against a long-double filter with samples dropped or zeros put in.
#include <cmath>

#include "support/rate_trials.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Rates);

Design suited_to(std::size_t factor, int order = 8) {
  return chebyshev1(order, 0.05, lowpass(0.8), static_cast<double>(2 * factor));
}

template <template <class> class Changer>
constexpr bool goes_down = std::is_same_v<Changer<float>, Decimator<float>>;

template <template <class> class Changer, class T>
std::vector<double> by_rate_definition(const Design& design, std::size_t factor,
                                       const std::vector<T>& input) {
  if (goes_down<Changer>) return one_in(factor, reference(design, input));
  std::vector<double> output = reference(design, with_zeros(factor, input));
  for (double& sample : output) sample *= static_cast<double>(factor);
  return output;
}

// The worst of the first and the last channel, each with noise of its own, in ragged calls.
template <template <class> class Changer, class T = float>
double ragged_snr_db(const Design& design, std::size_t factor, std::size_t channels,
                     const FilterOptions& options, bool skips) {
  Changer<T> changer(design, factor, channels, options);
  EXPECT_EQ(changer.plan().skips_frames, skips) << changer.plan();
  const std::size_t frames = (30 + 1500 / factor) * (goes_down<Changer> ? factor : 1);
  std::vector<T> input = noise<T>(channels * frames);
  const std::vector<T> output = changed<T>(changer, frames_of(input, channels), {1, 0, 7, 600, 2, 131});
  double least = INFINITY;
  for (const std::size_t c : {std::size_t{0}, channels - 1}) {
    const std::vector<double> expected =
        by_rate_definition<Changer>(design, factor, one_in(channels, input, c));
    EXPECT_EQ(output.size(), channels * expected.size());
    least = std::min(least, snr_db(expected, one_in(channels, output, c)));
  }
  return least;
}

template <class T = float>
void expect_both_ways(const Design& design, std::size_t factor, const FilterOptions& options, bool skips,
                      double db) {
  for (const std::size_t channels : {1U, 17U}) {
    SCOPED_TRACE(std::to_string(channels) + " channels, by " + std::to_string(factor) + ", order " +
                 std::to_string(design.order()));
    EXPECT_GE((ragged_snr_db<Decimator, T>(design, factor, channels, options, skips)), db);
    EXPECT_GE((ragged_snr_db<Interpolator, T>(design, factor, channels, options, skips)), db);
  }
}

TEST_P(Rates, FollowTheirDefinitionAtEveryKindOfStep) {
  // One step of several cycles, of one, and cycles of equal and unequal steps.
  for (const std::size_t factor : {4U, 7U, 32U, 33U, 128U, 263U})
    expect_both_ways(suited_to(factor), factor, {.isa = GetParam()}, true, 118);
}

TEST_P(Rates, FollowTheirDefinitionForEveryGroupOfStates) {
  for (const int order : {1, 4, 5, 11, 18}) {
    const Design design = elliptic(order, 0.5, 90, lowpass(0.8), 80);
    expect_both_ways(design, 40, {.min_snr_db = 100, .isa = GetParam()}, true, 110);
    expect_both_ways(design, 40, {.min_snr_db = 100, .structure = Structure::cascade, .isa = GetParam()},
                     true, 110);
  }
}

TEST_P(Rates, FollowTheirDefinitionInEveryArithmetic) {
  const Design design = suited_to(24, 6);
  for (const bool carried : {false, true})
    expect_both_ways(design, 24, {.min_snr_db = 100, .isa = GetParam(), .carried = carried}, true, 120);
  expect_both_ways(design, 24, {.state = Precision::f64, .isa = GetParam()}, true, 148);
  expect_both_ways<double>(design, 24, {.isa = GetParam()}, true, 260);
  expect_both_ways<double>(linkwitz_riley(8, lowpass(0.5), 48), 24, {.isa = GetParam()}, true, 260);
}

TEST_P(Rates, RunAtTheFullRateWhereStepsCannotHelp) {
  const FilterOptions options{.isa = GetParam()};
  expect_both_ways(suited_to(1), 1, options, false, 118);
  expect_both_ways(design_from_numbers({0.3, 0, 0, 1, 0, 0}), 3, options, false, 140);
  expect_both_ways(design_from_numbers({1, 0, 0, 1, -1, 0}), 5, options, false, 140);
  if (!is_slow_build()) expect_both_ways(butterworth(70, lowpass(0.8), 6), 3, options, false, 110);
}

TEST(RatePoles, OnTheCircleDoNotCountIfAZeroCancelsThem) {
  const Design design = suited_to(8) * design_from_numbers({1, -1, 0, 1, -1, 0});
  expect_both_ways(design, 8, {}, true, 118);
  const float level = 1;
  EXPECT_NO_THROW(Decimator<float>(design, 8, 1).start_steady(fan_out(&level, 1, 1)));
}

TEST(RateFactors, ReachTheLargest) {
  for (const std::size_t factor : {max_rate_factor - 3, max_rate_factor}) {
    EXPECT_GE(ragged_snr_db<Decimator>(suited_to(factor), factor, 1, {}, true), 115);
    EXPECT_GE(ragged_snr_db<Interpolator>(suited_to(factor), factor, 16, {}, true), 115);
  }
}

// The half-band stages, one stage that steps, and one at the full rate.
template <template <class> class Changer>
std::vector<Changer<float>> changers_of_every_kind(std::size_t channels, Isa isa) {
  return {{8, channels, {}, {.isa = isa}},
          {suited_to(8), 8, channels, {.isa = isa}},
          {design_from_numbers({0.5, 0.5, 0, 1, 0.1, 0}), 1, channels, {.isa = isa}}};
}

template <template <class> class Changer>
void expect_every_layout_alike(Isa isa, std::size_t channels) {
  for (const Changer<float>& fresh : changers_of_every_kind<Changer>(channels, isa)) {
    const std::size_t slow = 75;
    const std::size_t in_frames = goes_down<Changer> ? slow * fresh.factor() : slow;
    const std::size_t out_frames = goes_down<Changer> ? slow : slow * fresh.factor();
    std::vector<float> input = noise<float>(channels * in_frames);
    for (float& sample : input) sample = std::round(sample * 32000) / 32768;
    Changer<float> plain = fresh;
    std::vector<float> expected = changed<float>(plain, frames_of(input, channels), {in_frames});
    for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
      const LaidOut<float> floats(layout, channels, in_frames);
      const LaidOut<std::int16_t> integers(layout, channels, in_frames);
      for (std::size_t i = 0; i < input.size(); ++i) {
        floats.view(i % channels, i / channels) = input[i];
        integers.view(i % channels, i / channels) = static_cast<std::int16_t>(input[i] * 32768);
      }
      for (const bool from_integers : {false, true}) {
        const LaidOut<float> out((layout + (from_integers ? 0 : 1)) % LaidOut<float>::layouts, channels,
                                 out_frames);
        Changer<float> changer = fresh;
        from_integers ? changer.process(integers.view, out.view) : changer.process(floats.view, out.view);
        for (const std::size_t c : {std::size_t{0}, channels / 2, channels - 1})
          ASSERT_GE(snr_db(one_in(channels, expected, c), channel_of(out.view, c)), 120) << layout;
        EXPECT_TRUE(out.guards_are_intact());
      }
    }
  }
}

TEST_P(Rates, TakeEveryLayoutAndIntegers) {
  for (const std::size_t channels : {2U, 15U, 67U}) {
    expect_every_layout_alike<Decimator>(GetParam(), channels);
    expect_every_layout_alike<Interpolator>(GetParam(), channels);
  }
}

TEST_P(Rates, DecimateInPlace) {
  for (const std::size_t channels : {1U, 19U}) {
    for (Decimator<float>& in_place : changers_of_every_kind<Decimator>(channels, GetParam())) {
      Decimator<float> apart = in_place;
      std::vector<float> samples = noise<float>(channels * 5001);
      const std::vector<float> expected = changed<float>(apart, frames_of(samples, channels), {5001});
      samples.resize(channels * in_place.process(frames_of(samples, channels), frames_of(samples, channels)));
      ASSERT_EQ(samples.size(), expected.size());
      EXPECT_GE(snr_db(expected, samples), 120);
    }
  }
}

template <template <class> class Changer>
void expect_restarts(Isa isa) {
  constexpr std::size_t channels = 17;
  for (Changer<float>& changer : changers_of_every_kind<Changer>(channels, isa)) {
    std::vector<float> input = noise<float>(channels * 99);
    const auto run = [&](Changer<float>& which) {
      return changed<float>(which, frames_of(input, channels), {99});
    };
    const std::vector<float> from_rest = run(changer);
    Changer<float> copy = changer;
    EXPECT_EQ(run(copy), run(changer));
    changer.reset();
    EXPECT_EQ(run(changer), from_rest);

    // A fault is a reset of that channel at the end of the call, even if the NaN has yet to reach an output.
    copy = changer;
    run(copy);
    copy.reset(0);
    copy.reset(channels - 1);
    const std::vector<float> after_reset = run(copy);
    const std::vector<float> clean = input;
    input[0] = INFINITY;
    input.back() = NAN;
    EXPECT_THAT(one_in(channels, run(changer), 1), testing::Each(testing::Gt(-10)));
    EXPECT_EQ(changer.fault_count(), 2U);
    input = clean;
    EXPECT_EQ(run(changer), after_reset);

    for (std::size_t i = 0; i < input.size(); ++i) input[i] = 1000 + static_cast<float>(i % channels);
    changer.start_steady(frames_of(input, channels));
    const std::vector<float> steady = run(changer);
    const double gain = changer.response(0, 1).real();
    // The images of a constant are as far down as the stop band is.
    for (std::size_t i = 0; i < steady.size(); ++i)
      ASSERT_NEAR(steady[i], gain * input[i % channels], goes_down<Changer> ? 0.002 : 0.1) << i;
  }
}

TEST_P(Rates, RestartAsAFilterDoes) {
  expect_restarts<Decimator>(GetParam());
  expect_restarts<Interpolator>(GetParam());
}

TEST_P(Rates, SpoilLittleBeforeANan) {
  for (const std::size_t factor : {2U, 3U, 256U}) {
    Decimator<float> down(factor, 1, {}, {.isa = GetParam()});
    std::vector<float> input(256 * factor);
    input[128 * factor - 1] = NAN;
    std::vector<float> output = changed<float>(down, frames_of(input), {input.size()});
    EXPECT_TRUE(std::isnan(output.back()));
    output.resize(64);
    EXPECT_THAT(output, testing::Each(0));
  }
}

TEST(RateSteadyStart, GivesAnInterpolatorItsImagesFromTheFirstFrame) {
  for (const Design& design : {butterworth(2, lowpass(0.9), 10), butterworth(70, lowpass(1.5), 10)}) {
    Interpolator<double> up(design, 5, 1);
    std::vector<double> input(600, 3);
    up.start_steady(frames_of(input));
    const std::vector<double> settled = by_rate_definition<Interpolator>(design, 5, input);
    const std::vector<double> output = changed<double>(up, frames_of(input).slice_frames(0, 2), {1});
    for (std::size_t f = 0; f < output.size(); ++f)
      EXPECT_NEAR(output[f], settled[settled.size() - 10 + f], by_width(1e-9, 3e-8));
  }
}

TEST(RateCalls, CountTheFramesThatTheyWrite) {
  Decimator<float> down(suited_to(3), 3, 1);
  std::vector<float> in(10);
  std::vector<float> out(10, 7);
  for (const auto& [frames, due] : {std::pair{0UL, 0UL}, {1, 1}, {2, 0}, {4, 2}, {2, 0}, {10, 4}}) {
    EXPECT_EQ(down.output_frames(frames), due);
    EXPECT_EQ(down.process(frames_of(in).slice_frames(0, frames), frames_of(out)), due);
  }
  EXPECT_EQ(out[4], 7);
  EXPECT_EQ(down.process(frames_of(in).slice_frames(0, 1), interleaved<float>(nullptr, 1, 0)), 0U);
}

TEST(RateCalls, RefuseWhatTheyCannotDo) {
  std::vector<float> in(12);
  std::vector<float> out(48);
  EXPECT_REFUSED(Decimator<float>(e8(), 0, 1), "give 1 to 4096");
  EXPECT_REFUSED(Interpolator<float>(4097, 1), "give 1 to 4096");
  EXPECT_REFUSED(Decimator<float>(4, 0), "number of channels");
  EXPECT_REFUSED(Decimator<float>(4, 1, {}, {.min_snr_db = 150}), "min_snr_db is 150");
  EXPECT_REFUSED(Decimator<float>(4, 1, {}, {.min_snr_db = 139, .state = Precision::f32}), "forced state");
  EXPECT_REFUSED(Decimator<double>(e8(), 4, 1, {.state = Precision::f32}), "forced to f32");
  Decimator<float> down(4, 1);
  EXPECT_REFUSED(down.process(frames_of(in), frames_of(out).slice_frames(0, 2)), "this call writes 3");
  EXPECT_REFUSED(down.process(frames_of(in, 2), frames_of(out)), "must have 1");
  EXPECT_REFUSED(
      Decimator<float>(2, 2).process(strided(out.data(), 2, 24, 24, 1), strided(out.data(), 2, 12, 12, 1)),
      "part-way through");
  EXPECT_REFUSED(down.reset(1), "channel 1 does not exist");
  EXPECT_EQ(down.output_frames(1), 1U);
  Interpolator<float> up(4, 1);
  EXPECT_REFUSED(up.process(frames_of(in), frames_of(out).slice_frames(0, 47)), "must have 48");
  EXPECT_REFUSED(up.process(frames_of(out).slice_frames(0, 12), frames_of(out)), "its own memory");
  const Design at_nyquist = design_from_numbers({1, 0, 0, 1, 1, 0});
  EXPECT_REFUSED(Interpolator<float>(at_nyquist, 2, 1).start_steady(frames_of(in)), "never settles");
  EXPECT_NO_THROW(Decimator<float>(at_nyquist, 2, 1).start_steady(frames_of(in)));
  EXPECT_REFUSED(Decimator<float>(design_from_numbers({1, 0, 0, 1, -1, 0}), 2, 1).start_steady(frames_of(in)),
                 "never settles");
}

// An even step folds its poles from near Nyquist onto 0 Hz, and their gains alternate in sign.
TEST(RatePromise, HoldsWhereAStepAliasesPolesOntoAnOffset) {
  const RateOutcome outcome = rate_survey(1032);
  EXPECT_GE(outcome.slow_db, outcome.target_db) << outcome.name;
}

class RandomDesignAndRate : public testing::TestWithParam<std::uint64_t> {};
INSTANTIATE_TEST_SUITE_P(, RandomDesignAndRate, testing::Values(0, 20));

TEST_P(RandomDesignAndRate, KeepsThePromise) {
  for (std::uint64_t seed = GetParam(); seed < GetParam() + 20; ++seed) {
    const RateOutcome outcome = rate_survey(seed);
    EXPECT_TRUE(outcome.kept_promise())
        << seed << ", " << outcome.name << ": " << outcome.white_db << " and " << outcome.slow_db << " dB\n"
        << outcome.plan;
    EXPECT_NEAR(outcome.white_db - outcome.plan.predicted_snr_db, 7, 9) << seed;
  }
}

TEST(RateClasses, TakeOneChannelAsSpans) {
  std::vector<float> low = noise<float>(50);
  std::vector<float> high(100);
  std::vector<float> expected(100);
  Interpolator<float>(2, 1).process(low, high);
  Interpolator<float>(2, 1).process(frames_of(low), frames_of(expected));
  EXPECT_EQ(high, expected);
  expected.resize(Decimator<float>(2, 1).process(frames_of(high), frames_of(expected)));
  EXPECT_EQ(Decimator<float>(2, 1).process(high, low), 50U);
  EXPECT_EQ(low, expected);
}

}  // namespace
}  // namespace gyre::support
