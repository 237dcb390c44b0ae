#include "planner/error_model.hpp"

#include <cmath>

#include "support/testing.hpp"

namespace gyre::detail {
namespace {

// Of all of a design's sections, in float, side by side or one to a stage.
RoundingError predicted(const Design& design, Structure structure, Isa isa,
                        Arithmetic arithmetic = plain_f32) {
  const FactoredDesign factored = factorize(design);
  std::vector<Group> groups(structure == Structure::parallel ? 1 : factored.factors.size());
  for (std::size_t i = 0; i < factored.factors.size(); ++i) groups[i % groups.size()].push_back(i);
  RoundingError total;
  for (const RatedStage& stage : ErrorModel(factored, {Precision::f32, 16, isa}).rate(groups))
    total += stage.error[arithmetic];
  return total;
}

double predicted_db(const RoundingError& error) { return -10 * std::log10(error.on_white_noise()); }

ON_EVERY_ISA(ErrorModels);

// The designs span 100 dB of accuracy, so only a model that follows the causes can stay this close.
TEST_P(ErrorModels, PredictTheNoiseOfTheWorstBlocks) {
  const std::vector<float> input = support::noise<float>(20000);
  for (const Design& design : {support::e8(), butterworth(2, lowpass(5000), 48000),
                               butterworth(16, lowpass(300), 48000), butterworth(24, lowpass(1000), 48000)}) {
    const std::vector<double> expected = support::reference(design, input);
    for (const Structure structure : {Structure::parallel, Structure::cascade}) {
      const Filter<float> filter(design, 16, {0, structure, Precision::f32, GetParam(), false});
      const auto snr_in = [&](std::size_t block) {
        return support::measure_snr_db(filter, input, expected, {block});
      };
      // A round of whole steps is 4 frames or 8, and the worst call has one frame more.
      const double margin_db = std::min({snr_in(1), snr_in(5), snr_in(9)}) -
                               predicted_db(predicted(design, structure, GetParam()));
      EXPECT_TRUE(margin_db > -2 && margin_db < 8) << margin_db << " dB at order " << design.order();
    }
  }
}

TEST_P(ErrorModels, BoundTheErrorOnAConstant) {
  const Design design = butterworth(2, lowpass(20), 48000);
  const std::vector<float> level = support::noise<float>(16);
  constexpr std::size_t frames = 15000;
  for (const Arithmetic arithmetic : {plain_f32, carried_f32}) {
    Filter<float> filter(design, 16,
                         {0, Structure::parallel, Precision::f32, GetParam(), arithmetic == carried_f32});
    std::vector<float> out(16 * frames);
    filter.process(strided(level.data(), 16, frames, 1, 0), support::frames_of(out, 16));
    double worst = 0;
    for (std::size_t c = 0; c < 16; ++c) {
      const double gain = double{out[16 * (frames - 1) + c]} / level[c];
      worst = support::worse(worst, std::abs(gain - design.response(0, 1).real()));
    }
    const double bound =
        std::sqrt(predicted(design, Structure::parallel, GetParam(), arithmetic).peak_on_slow_signals());
    EXPECT_LT(worst, bound);
    EXPECT_GT(worst, bound / 10);
  }
}

TEST(ErrorModel, DoubleGainsTwentyNineBits) {
  const double gain_db = predicted_db(predicted(support::e8(), Structure::parallel, Isa::avx2, plain_f64)) -
                         predicted_db(predicted(support::e8(), Structure::parallel, Isa::avx2));
  // Less where the poles themselves are known only to double.
  EXPECT_NEAR(gain_db, support::by_width(29 * 20 * std::log10(2), 140.0), 2);
}

TEST(ErrorModel, ChargesForAnUnfusedMultiplyAdd) {
  EXPECT_GT(predicted(support::e8(), Structure::parallel, Isa::sse2).on_white_noise(),
            predicted(support::e8(), Structure::parallel, Isa::neon).on_white_noise());
}

// y[n] = 3 x[n] + 0.9 y[n-1] has a gain of 30 at DC, and a power gain of 9 / (1 - 0.81).
TEST(ErrorModel, IntegratesTheGainsOfAClosedForm) {
  const FactoredDesign factored = factorize(support::design_from_numbers({3, 0, 0, 1, -0.9, 0}));
  const ErrorModel model(factored, {Precision::f32, 1, Isa::scalar});
  EXPECT_NEAR(std::exp2(model.log2_peak_gain()), 30, 1e-9);
  EXPECT_NEAR(std::exp2(model.log2_rms_gain()), std::sqrt(9 / 0.19), 0.07);
}

}  // namespace
}  // namespace gyre::detail
