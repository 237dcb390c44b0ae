#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Equalizers);

Design design_of(const EqBand& band, double sample_rate = rate) {
  const auto [shape, hz, gain_db, q] = band;
  switch (shape) {
    case EqShape::off: return {};
    case EqShape::peak: return eq::peak(hz, gain_db, q, sample_rate);
    case EqShape::low_shelf: return eq::low_shelf(hz, gain_db, q, sample_rate);
    case EqShape::high_shelf: return eq::high_shelf(hz, gain_db, q, sample_rate);
    case EqShape::notch: return eq::notch(hz, q, sample_rate);
    case EqShape::allpass: return eq::allpass(hz, q, sample_rate);
    case EqShape::lowpass: return eq::lowpass(hz, q, sample_rate);
    case EqShape::highpass: return eq::highpass(hz, q, sample_rate);
    default: return eq::bandpass(hz, q, sample_rate);
  }
}

EqBand random_band(Random& random, double sample_rate = rate) {
  const double hz = random.log_uniform(5, sample_rate);
  return {static_cast<EqShape>(random.integer(0, 8)), std::clamp(hz, 10.0, 0.49 * sample_rate),
          random.uniform(-24, 24), random.log_uniform(0.1, 100)};
}

template <class T>
std::vector<T> tone_of(double hz, std::size_t frames) {
  std::vector<T> tone(frames);
  for (std::size_t f = 0; f < frames; ++f)
    tone[f] = static_cast<T>(std::sin(2 * std::numbers::pi * hz * static_cast<double>(f) / rate));
  return tone;
}

template <class T>
void expect_chains_match(Isa isa, double least_db) {
  Random random(1);
  for (int trial = 0; trial < (is_slow_build() ? 12 : 60); ++trial) {
    const double sample_rate = std::array{44100, 48000, 192000}.at(static_cast<std::size_t>(trial % 3));
    const auto bands = static_cast<std::size_t>(trial == 0 ? 64 : random.integer(1, 11));
    const std::size_t channels = std::array{1U, 2U, 3U, 5U, 17U}.at(static_cast<std::size_t>(trial % 5));
    Equalizer<T> equalizer(channels, bands, sample_rate, {.isa = isa});
    Design design;
    for (std::size_t band = 0; band < bands; ++band) {
      EqBand settings = random_band(random, sample_rate);
      // With many more passes, the signal would sink under the rounding of the reference.
      if (band >= 3 && settings.shape >= EqShape::lowpass) settings.shape = EqShape::peak;
      equalizer.jump(band, settings);
      design = design * design_of(settings, sample_rate);
    }
    constexpr std::size_t frames = 6001;
    LaidOut<T> in(trial % LaidOut<T>::layouts, channels, frames);
    const LaidOut<T> out(trial / 2 % LaidOut<T>::layouts, channels, frames);
    for (std::size_t c = 0; c < channels; ++c) in.fill(c, noise<T>(frames, c));
    equalizer.process(in.view, out.view);
    for (const std::size_t c : {std::size_t{0}, channels - 1})
      ASSERT_GE(snr_db(reference(design, noise<T>(frames, c)), channel_of(out.view, c)), least_db) << trial;
    EXPECT_TRUE(out.guards_are_intact());
    for (const double hz : {30.0, 1000.0, 0.45 * sample_rate})
      ASSERT_NEAR(std::abs(equalizer.response(hz) / design.response(hz, sample_rate) - 1.0), 0, 1e-6)
          << trial;
  }
}

TEST_P(Equalizers, HeldStillAreTheirDesigns) {
  expect_chains_match<float>(GetParam(), 145);
  // The designs' own rounding moves their lowest poles by about as much.
  expect_chains_match<double>(GetParam(), 160);
}

// The last channel, with random bands set at random frames, in calls of at most `block`.
std::vector<double> automated(Isa isa, std::size_t channels, std::size_t block) {
  constexpr std::size_t bands = 7;
  Equalizer<double> equalizer(channels, bands, rate, {.smoothing_seconds = 0.017, .isa = isa});
  const std::vector<double> input = noise<double>(30000);
  LaidOut<double> samples(1, channels, input.size());
  samples.fill(channels - 1, input);
  Random random(2);
  for (std::size_t frame = 0, next = 0; frame < input.size();) {
    if (frame == next) {
      const auto band = static_cast<std::size_t>(random.integer(0, bands - 1));
      EqBand settings = random_band(random);
      if (settings.shape >= EqShape::lowpass) settings.shape = EqShape::off;
      random.integer(0, 9) == 0 ? equalizer.jump(band, settings) : equalizer.set(band, settings);
      next += static_cast<std::size_t>(random.log_uniform(1, 2000));
    }
    const std::size_t frames = std::min({block, next - frame, input.size() - frame});
    equalizer.process(samples.view.slice_frames(frame, frames));
    frame += frames;
  }
  return channel_of(samples.view, channels - 1);
}

TEST_P(Equalizers, AutomateAlikeAtAnyBlockSizeAndChannelCount) {
  const std::vector<double> expected = automated(Isa::scalar, 1, 30000);
  for (const auto& [channels, block] : {std::array{1UL, 1UL}, {2, 7}, {2, 128}, {3, 1000}, {9, 50}})
    EXPECT_GE(snr_db(expected, automated(GetParam(), channels, block)), 200) << channels << " by " << block;
}

// The peak above 4 kHz, against a tone of 200 Hz that goes through a band while it moves.
double click_db(Isa isa, const EqBand& from, const EqBand& to) {
  Equalizer<float> equalizer(1, 1, rate, {.isa = isa});
  equalizer.jump(0, from);
  std::vector<float> samples = tone_of<float>(200, 24000);
  constexpr std::size_t change = 12060;
  equalizer.process(std::span(samples).first(change));
  equalizer.set(0, to);
  equalizer.process(std::span(samples).subspan(change));
  const std::vector<double> high = reference(butterworth(8, highpass(4000), rate), samples);
  const auto [least, most] = std::ranges::minmax(std::span(high).subspan(change));
  return 20 * std::log10(std::max(most, -least));
}

TEST_P(Equalizers, NeverClick) {
  double moving = -300;
  double reshaping = -300;
  for (int k = 0; k <= 8; ++k) {
    const auto shape = static_cast<EqShape>(k);
    for (const double hz : {50, 200, 800}) {
      moving = std::max({moving, click_db(GetParam(), {shape, hz, 0, 1}, {shape, 4 * hz, 18, 1}),
                         click_db(GetParam(), {shape, 4 * hz, 9, 1}, {shape, hz, -9, 1})});
    }
    for (int next = 0; next <= 8; ++next)
      reshaping = std::max(reshaping,
                           click_db(GetParam(), {shape, 300, 9, 1}, {static_cast<EqShape>(next), 300, 9, 1}));
  }
  std::printf("above 4 kHz: %.1f dB when moving, %.1f dB when changing shape\n", moving, reshaping);
  EXPECT_LT(moving, -97);
  EXPECT_LT(reshaping, -97);
}

TEST_P(Equalizers, WidenWithNoBurst) {
  for (const EqShape shape : {EqShape::notch, EqShape::allpass, EqShape::peak, EqShape::bandpass}) {
    for (const double hz : {50, 200, 1000}) {
      Equalizer<float> equalizer(1, 1, rate, {.isa = GetParam()});
      equalizer.jump(0, {shape, hz, -12, 40});
      std::vector<float> samples = tone_of<float>(hz, 110000);
      equalizer.process(std::span(samples).first(100000));
      equalizer.set(0, {shape, hz, -12, 0.7});
      equalizer.process(std::span(samples).last(10000));
      EXPECT_LT(std::ranges::max(std::span(samples).last(10000)), 1.5) << hz;
    }
  }
}

TEST_P(Equalizers, LetOutLittleOfWhatAFlatShelfStored) {
  Equalizer<float> equalizer(1, 1, rate, {.isa = GetParam()});
  equalizer.jump(0, {EqShape::low_shelf, 80, 0, 10});
  std::vector<float> samples = tone_of<float>(80, 60000);
  equalizer.process(std::span(samples).first(50000));
  equalizer.set(0, {EqShape::low_shelf, 80, 12, 0.7});
  equalizer.process(std::span(samples).last(10000));
  EXPECT_LT(std::ranges::max(std::span(samples).last(10000)), 1.5 * std::abs(equalizer.response(80)));
}

TEST_P(Equalizers, LeakNothingAsALowPassOrAShelfWidens) {
  const auto peak_while_widening = [&](EqBand band, double hz) {
    Equalizer<double> equalizer(1, 1, rate, {.isa = GetParam()});
    equalizer.jump(0, band);
    std::vector<double> samples = tone_of<double>(hz, 60000);
    equalizer.process(std::span(samples).first(50000));
    band.q = 0.7;
    equalizer.set(0, band);
    equalizer.process(std::span(samples).last(10000));
    return std::ranges::max(std::span(samples).last(10000)) / std::abs(equalizer.response(hz));
  };
  EXPECT_LT(peak_while_widening({EqShape::lowpass, 80, 0, 4}, 10000), 1.1);
  EXPECT_LT(peak_while_widening({EqShape::low_shelf, 80, 24, 10}, 1000), 1.1);
}

// Two one-pole smoothers, of half the time each.
double share_of_the_way(double seconds, double smoothing_seconds) {
  const double t = 2 * seconds / smoothing_seconds;
  return 1 - (1 + t) * std::exp(-t);
}

TEST_P(Equalizers, GlideInDbAndByRatio) {
  constexpr double smoothing = 1;
  const EqBand from{EqShape::peak, 2000, -12, 0.3};
  const EqBand to{EqShape::peak, 16000, 18, 2.4};
  Equalizer<double> equalizer(1, 1, rate, {smoothing, GetParam()});
  equalizer.jump(0, from);
  equalizer.set(0, to);
  const std::vector<double> output = processed(equalizer, tone_of<double>(6000, 100000));
  for (const std::size_t f : {10000U, 30000U, 50000U, 99000U}) {
    const double share = share_of_the_way(static_cast<double>(f - 32) / rate, smoothing);
    const Design there = eq::peak(2000 * std::pow(8, share), 30 * share - 12, 0.3 * std::pow(8, share), rate);
    // Two frames are a quarter of a cycle.
    EXPECT_NEAR(std::hypot(output[f], output[f + 2]) / std::abs(there.response(6000, rate)), 1, 2e-3) << f;
  }
}

TEST_P(Equalizers, ArriveExactlyAndTurnOffToAWire) {
  Equalizer<float> equalizer(2, 3, rate, {.isa = GetParam()});
  const std::vector<float> input = noise<float>(2 * 9600);
  const EqBand band{EqShape::high_shelf, 20000, 18, 2};
  equalizer.set(1, band);
  EXPECT_TRUE(equalizer.is_moving());
  processed(equalizer, input, 2);
  equalizer.set(1, band);
  EXPECT_FALSE(equalizer.is_moving());
  Equalizer<float> still(2, 3, rate, {.smoothing_seconds = 0, .isa = GetParam()});
  still.set(1, band);
  processed(still, input, 2);
  EXPECT_EQ(processed(equalizer, input, 2), processed(still, input, 2));

  equalizer.set(1, {});
  EXPECT_NE(processed(equalizer, input, 2), input);
  EXPECT_EQ(processed(equalizer, input, 2), input);
  equalizer.set(1, band);
  equalizer.reset();
  still.reset();
  EXPECT_EQ(processed(equalizer, input, 2), processed(still, input, 2));
}

// 1e8 samples in all. A quick move lets out at once what a resonance near Nyquist has stored.
TEST(EqualizerEndurance, RandomJumpsStayBounded) {
  Random random(3);
  const std::vector<float> input = noise<float>(4096);
  std::vector<float> output(input.size());
  for (const auto& [smoothing, limit] : {std::pair{0.0, 900.0F}, {0.0001, 250}, {0.002, 100}, {0.02, 40}}) {
    Equalizer<float> equalizer(1, 1, rate, {smoothing});
    float peak = 0;
    for (std::size_t done = 0, frames = 0; done < (is_slow_build() ? 100000U : 25000000U); done += frames) {
      EqBand band = random_band(random);
      band.q = std::min(band.q, 10.0);
      equalizer.set(0, band);
      frames = static_cast<std::size_t>(random.log_uniform(1, 2048));
      equalizer.process(std::span(input).subspan(done % 2048, frames), std::span(output).first(frames));
      for (std::size_t f = 0; f < frames; ++f) peak = worse(peak, std::abs(output[f]));
    }
    std::printf("smoothing %g s: peak %g\n", smoothing, static_cast<double>(peak));
    EXPECT_LT(peak, limit);
    EXPECT_EQ(equalizer.fault_count(), 0U);
  }
}

TEST_P(Equalizers, KeepANanToItsChannelAndItsCall) {
  for (const std::size_t channels : {2U, 3U, 10U}) {
    Equalizer<float> equalizer(channels, 5, rate, {.isa = GetParam()});
    for (const std::size_t band : {0U, 4U}) equalizer.jump(band, {EqShape::peak, 500, 6, 1});
    Equalizer<float> twin = equalizer;
    Equalizer<float> fresh = equalizer;
    const std::vector<float> clean = noise<float>(channels * 50);
    std::vector<float> dirty = clean;
    dirty[channels * 20 + 1] = NAN;
    dirty = processed(equalizer, dirty, channels);
    const std::vector<float> expected = processed(twin, clean, channels);
    for (std::size_t i = 0; i < clean.size(); ++i)
      ASSERT_EQ(dirty[i] == expected[i], i % channels != 1 || i < channels * 20) << i;
    EXPECT_EQ(equalizer.fault_count(), 1U);
    dirty = processed(equalizer, clean, channels);
    EXPECT_EQ(dirty[channels + 1], processed(fresh, clean, channels)[channels + 1]);
    EXPECT_EQ(dirty[channels], processed(twin, clean, channels)[channels]);
  }
}

TEST(EqualizerCalls, ClampValuesAndIgnoreNan) {
  Equalizer<float> equalizer(1, 2, rate);
  equalizer.set(0, {EqShape::peak, INFINITY, 1e9, -1});
  EXPECT_EQ(equalizer.settings(0), (EqBand{EqShape::peak, 0.499 * rate, 60, 0.01}));
  equalizer.set(0, {static_cast<EqShape>(77), NAN, -3, NAN});
  EXPECT_EQ(equalizer.settings(0), (EqBand{EqShape::peak, 0.499 * rate, -3, 0.01}));
  equalizer.set(1, {EqShape::low_shelf, -5, -HUGE_VAL, 1e300});
  EXPECT_THAT(processed(equalizer, noise<float>(20000)), testing::Each(testing::FloatNear(0, 3)));
}

TEST(EqualizerCalls, RefuseWhatTheyCannotDo) {
  EXPECT_REFUSED(Equalizer<float>(0, 1, rate), "number of channels");
  EXPECT_REFUSED(Equalizer<float>(1, 65, rate), "bands is 65; give 1 to 64");
  EXPECT_REFUSED(Equalizer<float>(1, 1, 0), "sample rate");
  EXPECT_REFUSED(Equalizer<float>(1, 1, rate, {-1}), "smoothing_seconds");
  Equalizer<float> equalizer(2, 3, rate);
  std::vector<float> samples(8);
  EXPECT_REFUSED(equalizer.set(3, {}), "band 3 does not exist");
  EXPECT_REFUSED(equalizer.process(samples), "has 1 channels; it must have 2");
  EXPECT_REFUSED(equalizer.response(NAN), "frequency");
}

TEST(Equalizer, ResetsOneChannel) {
  for (const std::size_t channels : {2U, 19U}) {
    Equalizer<float> equalizer(channels, 9, rate);
    for (std::size_t band = 0; band < 9; ++band) equalizer.jump(band, {EqShape::peak, 100, 3, 1});
    processed(equalizer, noise<float>(100 * channels), channels);
    Equalizer<float> twin = equalizer;
    equalizer.reset(1);
    std::vector<float> expected = processed(twin, std::vector<float>(10 * channels), channels);
    for (std::size_t f = 0; f < 10; ++f) EXPECT_NE(std::exchange(expected[f * channels + 1], 0), 0);
    EXPECT_EQ(processed(equalizer, std::vector<float>(10 * channels), channels), expected);
    EXPECT_REFUSED(equalizer.reset(channels), "channel");
  }
}

}  // namespace
}  // namespace gyre::support
