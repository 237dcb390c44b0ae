// The state that a retuned filter starts from, when the input sits on an offset.
#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

// From no states to many, slow and quick, at 1 kHz.
std::vector<Design> sensor_designs() {
  return {Design(),
          butterworth(1, highpass(2), 1000),
          butterworth(4, highpass(0.5), 1000),
          butterworth(4, highpass(1), 1000),
          butterworth(2, lowpass(0.1), 1000),
          elliptic(8, 0.5, 80, lowpass(20), 1000)};
}

// The peak error after a retune half-way, with no fade, against the new design run throughout. Both start
// steady on the offset.
template <class T>
double handover_error(const Design& from, const Design& to, T offset, const std::vector<double>& signal) {
  std::vector<T> samples(signal.size());
  std::ranges::transform(signal, samples.begin(), [&](double x) { return static_cast<T>(offset + x); });
  std::vector<double> above(samples.begin(), samples.end());
  for (double& x : above) x -= offset;
  const std::vector<double> expected = run_biquads<double>(to, above);
  long double level = offset;
  for (const Design::Row& c : to.sos()) level *= (0.0L + c[0] + c[1] + c[2]) / (1.0L + c[4] + c[5]);

  const std::size_t half = samples.size() / 2;
  Filter<T> filter(from, 1);
  filter.start_steady(fan_out(&offset, 1, 1));
  filter.process(frames_of(samples).slice_frames(0, half));
  filter.retune(to, 0);
  filter.process(frames_of(samples).slice_frames(half, half));
  double peak = 0;
  for (std::size_t f = half; f < samples.size(); ++f)
    peak = worse(peak, std::abs(samples[f] - static_cast<double>(level) - expected[f]));
  return peak;
}

// The worst of every pair of designs.
template <class T>
double worst_handover_db(T offset, const std::vector<double>& signal) {
  double worst = 0;
  const std::vector<Design> designs = sensor_designs();
  for (const Design& from : designs) {
    for (const Design& to : designs) worst = worse(worst, handover_error(from, to, offset, signal));
  }
  return 20 * std::log10(worst);
}

TEST(Handover, IsExactForAConstant) {
  const std::vector<double> nothing(3000);
  const double level_db = 20 * std::log10(20000);
  const double float_db = worst_handover_db<float>(20000, nothing) - level_db;
  const double double_db = worst_handover_db<double>(20000, nothing) - level_db;
  std::printf("error on a constant: %.1f dB in float, %.1f dB in double\n", float_db, double_db);
  EXPECT_LT(float_db, -110);
  EXPECT_LT(double_db, -190);
}

TEST(Handover, ErrsByAFractionOfTheSignalOnAnOffset) {
  std::vector<double> ripple = noise<double>(3000);
  for (double& x : ripple) x *= 0.02;
  for (const float offset : {1013.25F, -1013.25F})
    EXPECT_NEAR(worst_handover_db(offset, ripple) - 20 * std::log10(0.02), -13, 3);
}

TEST(Handover, DoesNotTakeAToneForAnOffset) {
  // Tones whose periods divide 256, and one that does not. From rest, the high-pass errs by its cutoff over
  // their frequency; from the last sample, it would err by up to 1.
  for (const double period : {16.0, 32.0, 43.7}) {
    for (std::size_t frames = 12000; frames < 12064; frames += 8) {
      std::vector<double> sine(frames);
      for (std::size_t f = 0; f < frames; ++f)
        sine[f] = std::cos(6.283185307 * static_cast<double>(f) / period);
      EXPECT_LT(handover_error<float>(Design(), butterworth(1, highpass(20), rate), 0, sine), 0.025);
    }
  }
}

// The peak error, at the worst of many instants, on a wave of 220.3 Hz.
template <class Shape>
double worst_thump(const Design& from, const Design& to, float offset, Shape shape) {
  double worst = 0;
  for (std::size_t frames = 34000; frames < 50000; frames += is_slow_build() ? 8000 : 802) {
    std::vector<double> wave(frames);
    for (std::size_t f = 0; f < frames; ++f)
      wave[f] = shape(std::fmod(static_cast<double>(f) * 220.3 / rate, 1));
    worst = worse(worst, handover_error(from, to, offset, wave));
  }
  return worst;
}

TEST(Handover, ToASlowerFilterMakesNoThumpOnAudio) {
  const auto sine = [](double turns) { return std::sin(6.283185307 * turns); };
  const auto pulse = [](double turns) { return turns < 0.25 ? 1 : -1.0 / 3; };
  const Design quick = eq::peak(3000, 3, 1, rate);
  const Design blocker = butterworth(2, highpass(5), rate);
  const std::array thumps{
      worst_thump(quick, quick * blocker, 0, sine),
      worst_thump(butterworth(2, lowpass(5000), rate), butterworth(2, lowpass(20), rate), 0, sine),
      worst_thump(Design(), blocker, 0, pulse), worst_thump(Design(), blocker, 2, sine)};
  EXPECT_LT(thumps[0], 0.05);
  EXPECT_LT(thumps[1], 0.06);
  EXPECT_LT(thumps[2], 0.05);
  EXPECT_LT(thumps[3], 0.2);
}

TEST(Handover, FollowsAnOffsetThatStepsOrDrifts) {
  const Design quick = butterworth(4, lowpass(2000), rate);
  const Design slow = butterworth(4, lowpass(100), rate);
  // The retune comes at frame 25,000.
  const auto error_on = [&](float start, auto level) {
    std::vector<double> signal(50000);
    for (std::size_t f = 0; f < signal.size(); ++f) signal[f] = level(static_cast<double>(f));
    return handover_error(quick, slow, start, signal);
  };
  EXPECT_LT(error_on(1, [](double f) { return f < 20800 ? 0 : -1; }), 1e-5);
  EXPECT_LT(error_on(0, [](double f) { return f < 20800 ? 0 : 1; }), 1e-5);
  for (const double phase : {0, 1, 2})
    EXPECT_LT(error_on(0, [&](double f) { return std::sin(6.283185307 * 3 * f / rate + phase); }), 0.25);
}

// In each case the new filter errs by under 0.06 from rest.
TEST(Handover, TakesNeitherBassNorADrumForAnOffset) {
  double on_bass = 0;
  double on_drum = 0;
  for (std::size_t half = 30000; half < 36000; half += is_slow_build() ? 3000 : 251) {
    std::vector<double> bass(2 * half);
    std::vector<double> drum(2 * half);
    for (std::size_t f = 0; f < bass.size(); ++f) {
      bass[f] = 0.5 * std::sin(6.283185307 * 55 * static_cast<double>(f) / 192000);
      const double t = std::max(0.0, static_cast<double>(f) - static_cast<double>(half - 384)) / rate;
      drum[f] = 0.8 * std::exp(-t / 0.12) * std::sin(6.283185307 * (45 * t + 2 * (1 - std::exp(-t / 0.02))));
    }
    on_bass =
        std::max(on_bass, handover_error<float>(Design(), butterworth(1, highpass(5), 192000), 0, bass));
    on_drum = std::max(on_drum, handover_error<float>(Design(), butterworth(1, highpass(5), rate), 0, drum));
  }
  EXPECT_LT(on_bass, 0.06);
  EXPECT_LT(on_drum, 0.06);
}

TEST(Handover, ForgetsTheSampleThatAudioStartedSteadyOn) {
  std::vector<double> tone(2400);
  for (std::size_t f = 0; f < tone.size(); ++f)
    tone[f] = 0.5 * std::cos(0.1309 * static_cast<double>(f)) - 0.5;
  EXPECT_LT(handover_error(Design(), butterworth(2, lowpass(100), rate), 0.5F, tone), 0.06);
}

TEST(Handover, KnowsTheOffsetEarlyInAStreamAndAfterAFault) {
  Filter<float> filter(butterworth(2, lowpass(100), 1000), 1);
  for (const std::size_t frames : {1000U, 100U}) {
    processed(filter, std::vector<float>(frames, 1));
    Filter<float> retuned = filter;
    retuned.retune(butterworth(2, highpass(5), 1000), 0);
    EXPECT_THAT(processed(retuned, std::vector<float>(500, 1)), testing::Each(testing::FloatNear(0, 1e-3F)));
    processed(filter, std::vector<float>{NAN});
  }
}

TEST(Handover, TakesNoOffsetFromTheFirstFramesOfAStream) {
  std::vector<float> tone(64);
  for (std::size_t f = 0; f < tone.size(); ++f) tone[f] = std::cos(0.0288F * static_cast<float>(f));
  Filter<float> filter(Design(), 1);
  processed(filter, tone);
  filter.retune(eq::highpass(10, 0.7, rate), 0);
  EXPECT_THAT(processed(filter, std::vector<float>(100)), testing::Each(0));
}

TEST(Handover, FindsEachChannelsOffsetWithin16384Frames) {
  constexpr std::size_t channels = 19;
  std::vector<std::int16_t> levels(channels);
  for (std::size_t c = 0; c < channels; ++c) levels[c] = static_cast<std::int16_t>(3000 * (c - 9));
  const auto constant = [&](std::size_t frames) {
    return strided<const std::int16_t>(levels.data(), channels, frames, 1, 0);
  };
  // After other input, in calls of any size.
  for (const auto& [earlier, block, calls] : {std::array{900UL, 16384UL, 1UL}, {77, 32, 512}}) {
    Filter<float> filter(Design(), channels);
    processed(filter, noise<float>(channels * earlier), channels);
    std::vector<float> output(channels * block);
    for (std::size_t call = 0; call < calls; ++call)
      filter.process(constant(block), frames_of(output, channels));
    // The offsets are part of a saved state.
    FilterState state;
    filter.save_state(state);
    filter.reset();
    filter.restore_state(state);
    filter.retune(eq::highpass(20, 0.7, rate), 0);
    filter.process(constant(block), frames_of(output, channels));
    EXPECT_THAT(output, testing::Each(testing::FloatNear(0, 3e-6F))) << block;
  }
}

TEST(Handover, ForgetsTheOffsetOfAChannelAtRest) {
  const Design next = eq::highpass(20, 0.7, rate);
  const std::vector<float> input = noise<float>(200);
  Filter<float> filter(Design(), 2);
  processed(filter, std::vector<float>(200, 5), 2);
  filter.reset(0);
  filter.reset(1);
  filter.retune(next, 0);
  Filter<float> fresh(next, 2);
  EXPECT_EQ(processed(filter, input, 2), processed(fresh, input, 2));
}

TEST(Handover, DoesNotDependOnTheBlockSize) {
  std::vector<double> input = noise<double>(20000);
  for (double& x : input) x += 50;
  std::vector<std::vector<double>> outputs;
  for (const std::size_t block : {20000U, 125U, 1U}) {
    std::vector<double> samples = input;
    Filter<double> filter(Design(), 1);
    for (std::size_t f = 0; f < samples.size(); f += block)
      filter.process(frames_of(samples).slice_frames(f, block));
    filter.retune(eq::lowpass(5, 0.7, rate), 0);
    outputs.push_back(processed(filter, std::vector<double>(10, 50)));
  }
  EXPECT_THAT(outputs, testing::Each(outputs.front()));
}

// Most of their samples lie at one level, and two in a row may lie at the other.
TEST(Handover, TakesNoPulsesForAStep) {
  const Design blocker = butterworth(2, highpass(20), rate);
  for (const double duty : {0.1, 0.25}) {
    const auto pulse = [&](double turns) { return (turns < duty ? 1 : 0) - duty; };
    EXPECT_LT(worst_thump(Design(), blocker, 0, pulse), 0.15) << duty;
  }
}

TEST(Handover, SettlesQuickAndSlowPolesAlikeAfterAStartFromRest) {
  const Design next = eq::low_shelf(0.01, 0.1, 0.7, 1000) * butterworth(4, lowpass(40), 1000);
  for (const double level : {1013.25, 1e-200, 1e200}) {
    Filter<double> filter(Design(), 1);
    processed(filter, std::vector<double>(3000, level));
    filter.retune(next, 0);
    EXPECT_THAT(processed(filter, std::vector<double>(500, level)),
                testing::Each(testing::DoubleNear(level * std::pow(10, 0.1 / 20), level * 1e-6)));
  }
}

TEST(Handover, DoesNotTakeANewNoteForAStep) {
  std::vector<double> signal(195400);
  for (std::size_t f = 95000; f < signal.size(); ++f)
    signal[f] = std::sin(2 * std::numbers::pi * 440 / rate * static_cast<double>(f - 95000));
  EXPECT_LT(handover_error(Design(), butterworth(2, highpass(20), rate), 0.0F, signal), 0.07);
}

TEST(Handover, ForgetsTheNoiseOfTheFrameThatItStartedSteadyOn) {
  std::vector<double> signal = noise<double>(8000);
  for (double& x : signal) x -= 3;
  EXPECT_LT(handover_error(Design(), butterworth(2, highpass(20), rate), 1003.0F, signal), 0.6);
}

TEST(Handover, KeepsTheLevelThatItStartedSteadyOn) {
  for (std::size_t half = 100; half < 4000; half += 150) {
    std::vector<double> tone(2 * half);
    for (std::size_t f = 0; f < tone.size(); ++f) tone[f] = 0.3 * std::sin(0.37 * static_cast<double>(f));
    EXPECT_LT(handover_error(Design(), butterworth(2, highpass(20), rate), 1.0F, tone), 0.3) << half;
  }
}

TEST(Handover, ForgetsTheRunUpToAFault) {
  Filter<float> filter(butterworth(2, lowpass(100), rate), 1);
  std::vector<float> wild(5000, 1e30F);
  wild.back() = INFINITY;
  processed(filter, wild);
  filter.retune(butterworth(2, highpass(5), rate), 0);
  EXPECT_THAT(processed(filter, std::vector<float>(500)), testing::Each(0));
}

}  // namespace
}  // namespace gyre::support
