#include <algorithm>
#include <sstream>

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

TEST_P(HardDesigns, SettleOnAConstant) {
  const Design& design = GetParam().design;
  for (const std::size_t channels : {1U, 16U}) {
    for (const std::size_t block : {1U, 512U})
      EXPECT_GE(settled_error_db(design, Filter<float>(design, channels), snr_frames, block), 70);
  }
}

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
        << seed << ": " << outcome.lowest_db << " dB, settled " << outcome.settled_db;
    slack.push_back(outcome.lowest_db - outcome.plan.predicted_snr_db);
  }
  std::ranges::sort(slack);
  EXPECT_NEAR(slack[slack.size() / 2], 0, 6);
}

ON_EVERY_ISA(Planner);

TEST_P(Planner, EllipticFiltersStayOneFloatStageAt115Db) {
  const std::vector<float> input = noise<float>(snr_frames);
  for (const Design& design : {e8(), e16(), e6_at_240_hz()}) {
    const std::vector<double> expected = reference(design, input);
    for (const std::size_t channels : {1U, 16U}) {
      const Filter<float> filter(design, channels, {.isa = GetParam()});
      EXPECT_EQ(filter.plan().stages.size(), 1U);
      EXPECT_EQ(double_stages(filter.plan()), 0);
      EXPECT_GE(measure_snr_db(filter, input, expected), 115);
    }
  }
}

TEST_P(Planner, Butterworth16StaysFloat) {
  for (const std::size_t channels : {1U, 2U, 37U, 64U}) {
    EXPECT_EQ(double_stages(
                  Filter<float>(butterworth(16, lowpass(100), rate), channels, {.isa = GetParam()}).plan()),
              0);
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

}  // namespace
}  // namespace gyre::support
