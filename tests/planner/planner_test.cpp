#include <algorithm>
#include <sstream>

#include "planner/cost_model.hpp"
#include "support/survey.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

std::ptrdiff_t double_stages(const Plan& plan) {
  return std::ranges::count(plan.stages, Precision::f64, &Plan::Stage::state);
}

// A long block for most frames, and every kind of tail between.
const std::vector<std::size_t> mixed_blocks{512, 1, 7, 30, 301};

class NamedDesigns : public testing::TestWithParam<NamedDesign> {};
class HardDesigns : public NamedDesigns {};
class OddShapes : public NamedDesigns {};

std::string name_of(const testing::TestParamInfo<NamedDesign>& test) { return test.param.name; }
INSTANTIATE_TEST_SUITE_P(, HardDesigns, testing::ValuesIn(hard_designs()), name_of);
INSTANTIATE_TEST_SUITE_P(, OddShapes, testing::ValuesIn(odd_shapes()), name_of);

void expect_default_target(const Design& design, std::size_t frames) {
  const std::vector<float> input = noise<float>(frames);
  const std::vector<double> expected = reference(design, input);
  for (const Isa isa : available_isas()) {
    for (const std::size_t channels : {1U, 2U, 37U}) {
      const Filter<float> filter(design, channels, {.isa = isa});
      EXPECT_GE(filter.plan().predicted_snr_db, 110);
      EXPECT_GE(measure_snr_db(filter, input, expected, mixed_blocks), 110) << filter.plan();
    }
  }
}

void expect_double_target(const Design& design, std::size_t frames) {
  const std::vector<double> input = noise<double>(frames);
  const std::vector<double> expected = reference(design, input);
  const double target = std::min(180.0, snr_db(expected, run_biquads<double>(design, input)));
  for (const Isa isa : available_isas()) {
    const Filter<double> filter(design, 9, {.isa = isa});
    EXPECT_GE(measure_snr_db(filter, input, expected, mixed_blocks), target) << filter.plan();
  }
}

TEST_P(HardDesigns, MeetTheDefaultTarget) { expect_default_target(GetParam().design, snr_frames); }

TEST_P(HardDesigns, Reach180DbInDouble) { expect_double_target(GetParam().design, snr_frames); }

TEST_P(HardDesigns, Reach140DbWhenAskedFrameByFrame) {
  const Design& design = GetParam().design;
  const std::vector<float> input = noise<float>(snr_frames);
  EXPECT_GE(
      measure_snr_db(Filter<float>(design, 1, {.min_snr_db = 140}), input, reference(design, input), {1}),
      140);
}

void expect_promise_on_slow_signals(const Design& design) {
  const std::array trials{constant_trial(design, 1), offset_trial(design, 1), brown_trial(design, 1)};
  for (const Isa isa : available_isas()) {
    for (const std::size_t channels : {1U, 8U}) {
      const Filter<float> filter(design, channels, {.isa = isa});
      EXPECT_GE(filter.plan().predicted_offset_snr_db, 110);
      for (const std::size_t block : {1U, 509U}) {
        if (block == 1 && isa != default_isa()) continue;
        for (const Margin& margin : measure_margins(filter, trials, block))
          EXPECT_GE(margin.least_db(), 110) << "in blocks of " << block << "\n" << filter.plan();
      }
    }
  }
}

TEST_P(HardDesigns, KeepThePromiseOnSlowSignals) { expect_promise_on_slow_signals(GetParam().design); }

TEST_P(OddShapes, KeepThePromiseOnSlowSignals) { expect_promise_on_slow_signals(GetParam().design); }

TEST_P(OddShapes, MeetTheTargetsInBothPrecisions) {
  expect_default_target(GetParam().design, 10000);
  expect_double_target(GetParam().design, 10000);
}

class RandomDesigns : public testing::TestWithParam<std::uint64_t> {};
INSTANTIATE_TEST_SUITE_P(, RandomDesigns, testing::Values(0, 40, 80));

TEST_P(RandomDesigns, KeepThePromise) {
  std::vector<double> slack;
  for (std::uint64_t seed = GetParam(); seed < GetParam() + 40; ++seed) {
    const Outcome outcome = survey(seed);
    EXPECT_TRUE(outcome.kept_promise())
        << seed << ": " << outcome.lowest_db << " dB, on slow signals " << outcome.slow_db();
    slack.push_back(outcome.lowest_db - outcome.plan.predicted_snr_db);
  }
  std::ranges::sort(slack);
  EXPECT_NEAR(slack[slack.size() / 2], 4, 2);
  EXPECT_GE(slack.front(), -2.5);
}

// An unlucky level, and three offsets whose roundings land on a resonance.
TEST(RandomDesign, KeepsThePromiseWhereRoundingIsNotNoise) {
  for (const std::uint64_t seed : {467U, 1575U, 1804U, 3040U})
    EXPECT_TRUE(survey(seed).kept_promise()) << seed;
}

ON_EVERY_ISA(Planner);

TEST_P(Planner, EllipticFiltersAndTheSpikeBandStayOnePlainFloatStage) {
  const std::vector<float> input = noise<float>(snr_frames);
  for (const auto& [design, least_db] : {std::pair{e8(), 131.5}, {e16(), 122.5}, {spike_band(), 140}}) {
    const std::vector<double> expected = reference(design, input);
    for (const std::size_t channels : {1U, 16U}) {
      const Filter<float> filter(design, channels, {.isa = GetParam()});
      EXPECT_THAT(to_string(filter.plan()), testing::ContainsRegex("stages: 1\n.*parallel, f32 state"));
      EXPECT_GE(measure_snr_db(filter, input, expected), least_db);
    }
  }
}

// Without vectors, or along time in wide ones, a single stage in double costs less than several in float.
TEST_P(Planner, Butterworth16LeavesFloatOnlyToGoFaster) {
  const Design design = butterworth(16, lowpass(100), rate);
  for (const std::size_t channels : {1U, 2U, 37U, 64U}) {
    const Plan chosen = Filter<float>(design, channels, {.isa = GetParam()}).plan();
    const Plan narrow = Filter<float>(design, channels, {.state = Precision::f32, .isa = GetParam()}).plan();
    EXPECT_GE(narrow.predicted_offset_snr_db, 110);
    const detail::CostModel costs(Precision::f32, channels, GetParam());
    EXPECT_LE(costs.cost(chosen.stages), costs.cost(narrow.stages));
    EXPECT_TRUE(double_stages(chosen) == 0 || GetParam() == Isa::scalar || channels <= 2) << chosen;
  }
}

TEST_P(Planner, TheLargestDesignsKeepThePromise) {
  const std::vector<float> input = noise<float>(20000);
  for (const Design& design :
       {butterworth(256, lowpass(2000), rate), chebyshev1(128, 0.5, bandpass(3000, 9000), rate)}) {
    EXPECT_GE(measure_snr_db(Filter<float>(design, 5, {.isa = GetParam()}), input, reference(design, input)),
              110);
  }
}

TEST_P(Planner, PolesOnTheCircleRunAndPromiseNothing) {
  const std::vector<float> input = noise<float>(2000);
  for (const Design& design : {design_from_numbers({1, 0, 0, 1, -1, 0}),
                               design_from_numbers({1, 0, 0, 1, -2, 1, 1, 0, 0, 1, -1, 1})}) {
    const Filter<float> filter(design, 3, {.isa = GetParam()});
    EXPECT_FALSE(filter.plan().promised);
    EXPECT_THAT(to_string(filter.plan()), testing::HasSubstr("nothing is promised"));
    EXPECT_GE(measure_snr_db(filter, input, reference(design, input)), 130);
  }
}

TEST_P(Planner, EllipticFiltersAtLowFrequenciesStayOneFloatStage) {
  const std::vector<float> input = noise<float>(snr_frames);
  const std::vector<double> expected = reference(e6_at_240_hz(), input);
  for (const std::size_t channels : {1U, 16U}) {
    const Filter<float> filter(e6_at_240_hz(), channels, {.isa = GetParam()});
    EXPECT_THAT(to_string(filter.plan()), testing::ContainsRegex("stages: 1\n.*f32 state"));
    EXPECT_GE(measure_snr_db(filter, input, expected), 128);
  }
}

// Float needs many stages here. Along time each has a high price, and one in double is cheaper.
TEST(Plan, TakesDoubleWhereThatIsFaster) {
  const Design design = bessel(16, lowpass(1000), rate);
  const Plan free = Filter<float>(design, 1).plan();
  const Plan in_float = Filter<float>(design, 1, {.state = Precision::f32}).plan();
  const detail::CostModel costs(Precision::f32, 1, free.isa);
  EXPECT_GE(in_float.predicted_offset_snr_db, 110);
  EXPECT_LE(costs.cost(free.stages), costs.cost(in_float.stages));
  EXPECT_TRUE(free.isa == Isa::scalar || double_stages(free) > 0) << free << "\n" << in_float;
}

TEST(Plan, GivesTheBestThereIsWhereTheOptionsForbidThePromise) {
  const Design design = butterworth(2, highpass(20), rate);
  const Plan plan = Filter<float>(design, 8, {.min_snr_db = 134, .state = Precision::f32}).plan();
  EXPECT_GE(plan.predicted_snr_db, 134);
  EXPECT_LT(plan.predicted_offset_snr_db, 134);
  EXPECT_THAT(to_string(plan), testing::HasSubstr("carried f32 state"));
}

TEST(Plan, OnlyTheStagesThatNeedDoubleGetIt) {
  const Design design = mixed_precision();
  const Plan plan = Filter<float>(design, 64).plan();
  EXPECT_EQ(double_stages(plan), 1) << plan;
  EXPECT_GT(plan.stages.size(), 1U) << plan;
}

TEST(Plan, FollowsForcedOptionsAndPrints) {
  std::ostringstream text;
  text << Filter<float>(e8(), 3,
                        {.structure = Structure::cascade, .state = Precision::f64, .isa = Isa::scalar})
              .plan();
  EXPECT_THAT(text.str(),
              testing::StartsWith("stages: 4\n  1-4: 1 section, f64 state\ninstruction set: scalar\n"));

  const Design design = butterworth(16, lowpass(100), rate);
  const Filter<float> poor(design, 1,
                           {.min_snr_db = 0, .structure = Structure::parallel, .state = Precision::f32});
  const std::vector<float> input = noise<float>(50000);
  EXPECT_EQ(poor.plan().stages.size(), 1U);
  EXPECT_LT(measure_snr_db(poor, input, reference(design, input)), 100);
}

TEST(Plan, AnImpossibleTargetGivesTheBestFigure) {
  const std::string message =
      refusal([] { Filter<float>(e16_at_8_hz(), 1, {.min_snr_db = 130, .state = Precision::f32}); });
  const std::size_t figure = message.find("options is ");
  ASSERT_NE(figure, std::string::npos) << message;
  const double best_db = std::stod(message.substr(figure + 11));
  EXPECT_NO_THROW(Filter<float>(e16_at_8_hz(), 1, {.min_snr_db = best_db, .state = Precision::f32}));
  EXPECT_REFUSED(Filter<float>(e16_at_8_hz(), 1, {.min_snr_db = best_db + 0.2, .state = Precision::f32}),
                 "best possible");

  EXPECT_REFUSED(Filter<float>(e8(), 1, {.min_snr_db = 141}), "is 140.0 dB");
  EXPECT_REFUSED(Filter<double>(e8(), 1, {.min_snr_db = 400}), "best possible");
  EXPECT_REFUSED(Filter<float>(e8(), 1, {.min_snr_db = NAN}), "min_snr_db is nan");
  EXPECT_REFUSED(Filter<double>(e8(), 1, {.state = Precision::f32}), "forced to f32");
  EXPECT_REFUSED(Filter<float>(linkwitz_riley(4, lowpass(80), rate), 1, {.structure = Structure::parallel}),
                 "repeated pole");
  EXPECT_REFUSED(Filter<float>(design_from_numbers({1e60, 0, 0, 1, 0, 0}), 1), "gain is 1200 dB");
}

TEST(Plan, AVeryFarZeroIsADelay) {
  const std::vector<double> input = noise<double>(100);
  for (const Design& design :
       {design_from_numbers({1e-200, 1, 0, 1, -0.5, 0}), design_from_numbers({1e-160, 0, 1, 1, -0.5, 0})}) {
    Filter<double> filter(design, 1);
    EXPECT_GT(snr_db(reference(design, input), processed(filter, input)), 280);
  }
}

TEST(Plan, AGainTooLargeForAForcedStateIsNamed) {
  const Design loud = design_from_numbers({1e20, 0, 0, 1, -0.5, 0});
  EXPECT_REFUSED(Filter<float>(loud, 1, {.state = Precision::f32}), "cannot hold this design's gains");
  EXPECT_REFUSED(Filter<float>(loud, 1, {.structure = Structure::parallel, .state = Precision::f32}),
                 "cannot hold this design's gains");
}

}  // namespace
}  // namespace gyre::support
