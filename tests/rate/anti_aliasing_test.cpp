// The built-in filters.
#include "rate/anti_aliasing.hpp"

#include <cmath>
#include <numbers>

#include "support/rate_trials.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(BuiltInFilters);

double gain_db(std::complex<double> gain) { return 20 * std::log10(std::abs(gain)); }

// The spectrum of an interpolator's own impulse response. Frequencies are in lower Nyquist frequencies.
class HeardResponse {
 public:
  explicit HeardResponse(Interpolator<float> up) : factor_(static_cast<double>(up.factor())) {
    std::vector<float> impulse(700);
    impulse[0] = 1;
    taps_ = changed<float>(up, frames_of(impulse), {64});
  }

  std::complex<double> at(double frequency) const {
    std::complex<double> sum;
    const std::complex<double> turn = std::polar(1.0, -std::numbers::pi * frequency / factor_);
    for (std::size_t f = taps_.size(); f-- > 0;) sum = sum * turn + double{taps_[f]};
    return sum / factor_;
  }

 private:
  double factor_;
  std::vector<float> taps_;
};

TEST(BuiltInResponses, MeetTheirGoals) {
  for (const AntiAliasing& goal : {AntiAliasing{}, {0.92, 0.001, 99}, {0.5, 0.01, 20}}) {
    for (const std::size_t factor : {2U, 3U, 8U, 10U}) {
      const Interpolator<float> up(factor, 1, goal);
      const HeardResponse heard(up);
      SCOPED_TRACE("by " + std::to_string(factor) + ", band " + std::to_string(goal.passband));
      EXPECT_NEAR(heard.at(0).real(), 1, 2e-6);
      EXPECT_NEAR(-std::arg(heard.at(1e-3)) / (std::numbers::pi * 1e-3), up.delay_samples(), 1e-3);
      double loudest = -300;
      for (int point = -20; point <= 20; ++point) {
        const double frequency = goal.passband * std::sin(point * std::numbers::pi / 40);
        ASSERT_LE(std::abs(gain_db(heard.at(frequency))), goal.ripple_db);
        ASSERT_LE(std::abs(heard.at(frequency) - up.response(frequency, static_cast<double>(2 * factor))),
                  3e-6);
        for (std::size_t image = 2; image <= factor; image += 2)
          loudest = worse(loudest, gain_db(heard.at(static_cast<double>(image) + frequency)));
      }
      EXPECT_LE(loudest, -goal.attenuation_db);
      if (goal.attenuation_db > 90) {
        EXPECT_GE(loudest, -goal.attenuation_db - 12);
      }
    }
  }
}

TEST(BuiltInResponses, MeetTheirGoalsAtTheLargestFactors) {
  for (const std::size_t factor : {441U, 4095U, 4096U}) {
    const Decimator<float> down(factor, 1);
    const auto db_at = [&](double frequency) {
      return gain_db(down.response(frequency, static_cast<double>(2 * factor)));
    };
    for (const double frequency : {-0.8, -0.3, 0.01, 0.55, 0.8}) {
      EXPECT_LE(std::abs(db_at(frequency)), 0.05);
      for (std::size_t image = 2; image <= factor; image += 2)
        ASSERT_LE(db_at(static_cast<double>(image) + frequency), -100);
    }
  }
}

TEST(BuiltInResponses, HaveTheSizesAndDelaysOfTheDocs) {
  const auto sections = [](const Plan& plan) {
    std::vector<std::size_t> counts;
    counts.reserve(plan.stages.size());
    for (const Plan::Stage& stage : plan.stages) counts.push_back(stage.sections);
    return counts;
  };
  EXPECT_THAT(sections(Decimator<float>(2, 1, {.passband = 0.92, .attenuation_db = 99}).plan()),
              testing::ElementsAre(8));
  EXPECT_THAT(sections(Decimator<float>(8, 1).plan()), testing::ElementsAre(2, 3, 6));
  EXPECT_THAT(sections(Interpolator<float>(8, 1).plan()), testing::ElementsAre(6, 3, 2));
  EXPECT_EQ(anti_aliasing_filter(10).order(), 10U);
  EXPECT_EQ(anti_aliasing_filter(1), Design());
  for (const auto& [factor, delay] : {std::pair{1U, 0.0}, {2, 1.65}, {4, 2.20}, {10, 2.55}})
    EXPECT_NEAR(Decimator<float>(factor, 1).delay_samples(), delay, 0.005);
}

TEST(BuiltInResponses, RefuseGoalsThatCannotBeMet) {
  for (const std::size_t factor : {2U, 3U}) {
    EXPECT_REFUSED(Decimator<float>(factor, 1, {.passband = 1}), "passband is 1");
    EXPECT_REFUSED(Decimator<float>(factor, 1, {.passband = NAN}), "passband is");
    EXPECT_REFUSED(Decimator<float>(factor, 1, {.ripple_db = 0}), "ripple_db");
    EXPECT_REFUSED(Decimator<float>(factor, 1, {.attenuation_db = -3}), "attenuation_db");
    EXPECT_REFUSED(Decimator<float>(factor, 1, {.passband = 1 - 1e-13, .attenuation_db = 900}), "poles");
  }
}

// Rounded to float between the stages, as they are.
std::vector<double> through_half_bands(std::size_t factor, const AntiAliasing& goal, bool is_down,
                                       std::vector<float> signal) {
  std::vector<detail::HalfBand> filters = detail::half_bands(factor, goal);
  if (!is_down) std::ranges::reverse(filters);
  std::vector<double> output;
  for (const detail::HalfBand& filter : filters) {
    output = run_half_band(filter.coefficients, is_down ? signal : with_zeros(2, signal));
    if (is_down) output = one_in(2, output);
    for (double& sample : output) sample *= is_down ? 1 : 2;
    signal.assign(output.begin(), output.end());
  }
  return output;
}

TEST_P(BuiltInFilters, KeepThePromiseInHalfBandStages) {
  constexpr std::size_t channels = 17;
  // Between them, stages of 1 to 8 sections and of more.
  for (const auto& [factor, goal, target] : {std::tuple{16U, AntiAliasing{}, 110.0},
                                             {4U, {0.92, 0.05, 99}, 110.0},
                                             {16U, {0.7, 0.05, 90}, 110.0},
                                             {4U, {0.86, 0.05, 105}, 110.0},
                                             {4U, {0.99, 0.05, 140}, 110.0},
                                             {4U, {}, 138.0}}) {
    const FilterOptions options{.min_snr_db = target, .isa = GetParam()};
    for (const float offset : {0.0F, 1013.25F}) {
      std::vector<float> input = noise<float>(4000);
      for (float& sample : input) sample = offset == 0 ? sample : offset + 0.02F * sample;
      const auto expect_right = [&, least = target](auto changer, const std::vector<double>& expected,
                                                    std::size_t frames) {
        const std::vector<float> output =
            changed<float>(changer, fan_out(input.data(), channels, frames), {3, 130, 1, 64});
        for (const std::size_t c : {std::size_t{0}, channels - 1}) {
          const std::vector<float> own = one_in(channels, output, c);
          EXPECT_GE(snr_db(expected, own),
                    offset == 0 ? std::max(least, changer.plan().predicted_snr_db - 2) : least);
          for (std::size_t f = 0; f < own.size() && offset != 0; ++f)
            ASSERT_LE(std::abs(own[f] - expected[f]), offset * std::pow(10, -least / 20)) << changer.plan();
        }
      };
      expect_right(Decimator<float>(factor, channels, goal, options),
                   through_half_bands(factor, goal, true, input), 4000);
      input.resize(250);
      expect_right(Interpolator<float>(factor, channels, goal, options),
                   through_half_bands(factor, goal, false, input), 250);
    }
  }
}

TEST_P(BuiltInFilters, BringAToneBackAfterTheirDelay) {
  for (const std::size_t factor : {4U, 6U, 1024U}) {
    Interpolator<double> up(factor, 1, {}, {.isa = GetParam()});
    Decimator<double> down(factor, 1, {}, {.isa = GetParam()});
    std::vector<double> tone(300);
    for (std::size_t f = 0; f < tone.size(); ++f) tone[f] = std::sin(0.01 * static_cast<double>(f));
    std::vector<double> fast = changed<double>(up, frames_of(tone), {33});
    const std::vector<double> back = changed<double>(down, frames_of(fast), {1001});
    for (std::size_t f = 200; f < tone.size(); ++f)
      ASSERT_NEAR(back.at(f),
                  std::sin(0.01 * (static_cast<double>(f) - up.delay_samples() - down.delay_samples())),
                  5e-5);
  }
}

// Their states are thousands of times as strong as the signal.
TEST_P(BuiltInFilters, PredictTheNoiseOfVerySharpHalfBands) {
  const AntiAliasing goal{.passband = 0.999819, .attenuation_db = 50};
  std::vector<float> input = noise<float>(is_slow_build() ? 50000 : 400000);
  Decimator<float> down(2, 1, goal, {.min_snr_db = 100, .isa = GetParam()});
  const double measured =
      snr_db(through_half_bands(2, goal, true, input), changed<float>(down, frames_of(input), {4096}));
  EXPECT_GE(measured, down.plan().predicted_snr_db);
  EXPECT_LE(measured, down.plan().predicted_snr_db + 10);
}

}  // namespace
}  // namespace gyre::support
