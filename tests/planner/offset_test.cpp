// The table of docs/accuracy.md: a pressure trace of 1013.25 +- 0.02.
#include <numbers>

#include "support/testing.hpp"
#include "support/trials.hpp"

namespace gyre::support {
namespace {

constexpr double pressure = 1013.25;

Trial pressure_trial(const Design& design, std::size_t frames) {
  Trial trial{{}, {}, true};
  std::vector<double> movement;
  for (const double hiss : noise<double>(frames)) {
    const double turns = static_cast<double>(movement.size()) / 200000;
    const double sample = pressure + 0.02 * std::sin(2 * std::numbers::pi * turns) + 0.005 * hiss;
    trial.input.push_back(static_cast<float>(movement.empty() ? pressure : sample));
    movement.push_back(trial.input.back() - pressure);
  }
  trial.expected = reference(design, movement);
  for (double& sample : trial.expected) sample += pressure * design.response(0, 1).real();
  return trial;
}

ON_EVERY_ISA(Offsets);

TEST_P(Offsets, CarryingMendsWhatPlainStateLoses) {
  struct Row {
    Design design;
    double plain_db;
    double carried_db;
  };
  for (const auto& [design, plain_db, carried_db] : {Row{butterworth(2, lowpass(0.1), 1000), 97, 144},
                                                     Row{butterworth(4, bandpass(0.1, 40), 1000), 103, 135},
                                                     Row{butterworth(1, highpass(1), 48000), 97, 146},
                                                     Row{butterworth(4, lowpass(0.5), 30000), 89, 142}}) {
    const Trial trial = pressure_trial(design, 200000);
    const auto margin_db = [&](const Filter<float>& filter) {
      return measure_margins(filter, {&trial, 1}, 512)[0].rms_db;
    };
    for (const std::size_t channels : {1U, 16U}) {
      const Filter<float> filter(design, channels, {.isa = GetParam()});
      EXPECT_TRUE(filter.plan().stages[0].carried) << filter.plan();
      EXPECT_GE(margin_db(filter), carried_db - by_width(1, 2));
      const Filter<float> plain(design, channels, {0, {}, Precision::f32, GetParam(), false});
      EXPECT_GE(margin_db(plain), plain_db - 1);
      EXPECT_LE(margin_db(plain), carried_db - 20);
    }
  }
}

TEST_P(Offsets, ASlowSwingSurvivesItsLowPass) {
  const Design design = butterworth(2, lowpass(0.1), 1000);
  const std::vector<float> input = pressure_trial(design, 160000).input;
  std::vector<float> output(8 * input.size());
  filter_recording(design, fan_out(input.data(), 8, input.size()), frames_of(output, 8),
                   {.filter = {.isa = GetParam()}, .steady_start = true});
  const auto [low, high] = std::ranges::minmax(output);
  EXPECT_NEAR(high - low, 0.04, 0.001);
}

// A remainder that outlived its base would come back as a click.
TEST_P(Offsets, ShortStepsLeaveNothingBehind) {
  for (const std::size_t channels : {1U, 16U}) {
    Filter<float> filter(e8(), channels, {.isa = GetParam()});
    processed(filter, std::vector<float>(3 * channels, 1.2345e20F), channels);
    processed(filter, std::vector<float>(40000 * channels), channels);
    for (const float sample : processed(filter, std::vector<float>(3 * channels), channels))
      EXPECT_LT(std::abs(sample), 1e-20F);
  }
}

// Each channel has its own plan, but a vector has one kernel.
TEST_P(Offsets, AChannelIsCarriedWhateverItsNeighboursNeed) {
  const Design slow = butterworth(2, lowpass(0.1), 1000);
  std::vector<Design> designs(16, mixed_precision());
  std::ranges::fill(std::span(designs).first(8), e8());
  designs[0] = slow;
  const Trial trial = pressure_trial(slow, 30000);
  EXPECT_GE(measure_margins(Filter<float>(designs, {.isa = GetParam()}), {&trial, 1}, 512)[0].rms_db, 135);
}

}  // namespace
}  // namespace gyre::support
