// The aliases, harmonics and phase of steady tones.
#include <cmath>
#include <numbers>
#include <numeric>

#include "oscillator/packed_oscillator.hpp"
#include "rendering.hpp"
#include "support/aliasing.hpp"
#include "support/poly_blep.hpp"

namespace gyre::support {
namespace {

constexpr double pi = std::numbers::pi;

std::vector<float> tone(const Waveform& wave, double hz, double sample_rate = rate, double sync_hz = 0) {
  OscillatorBank<float> bank(wave, 1, sample_rate);
  bank.set_frequency(0, hz);
  bank.set_sync(0, sync_hz);
  return render(bank, alias_warm_up + alias_window);
}

class Aliases : public testing::TestWithParam<double> {
 protected:
  // A row of the table in docs/oscillators.md.
  struct Stated {
    double strongest_db, total_db, narrow_pulse_db, sync_db;
  };

  static Stated stated() {
    return std::map<double, Stated>{{44100, {-122, -116, -111, -122}},
                                    {48000, {-124, -116, -112, -126}},
                                    {96000, {-131, -124, -118, -131}}}
        .at(GetParam());
  }

  static AliasLevel level(const std::vector<float>& samples, double hz) {
    return alias_level(power_spectrum(samples), hz, GetParam(), std::min(20000.0, 0.41 * GetParam()));
  }
};
INSTANTIATE_TEST_SUITE_P(, Aliases, testing::Values(44100, 48000, 96000));

TEST_P(Aliases, AreInaudibleAcrossThePiano) {
  std::vector<double> pitches{600 * pi};
  for (int key = 88; key > 0; key -= 4) pitches.push_back(440 * std::exp2((key - 49) / 12.0));
  AliasLevel worst{-300, -300};
  for (const Waveform& wave :
       {Waveform::saw(), Waveform::square(), Waveform::triangle(), Waveform::pulse(0.3)}) {
    for (const double hz : pitches) {
      const AliasLevel found = level(tone(wave, hz, GetParam()), hz);
      worst = {worse(worst.strongest_db, found.strongest_db), worse(worst.total_db, found.total_db)};
    }
  }
  std::printf("strongest alias %.1f dB, all together %.1f dB\n", worst.strongest_db, worst.total_db);
  EXPECT_LE(worst.strongest_db, stated().strongest_db + 2);
  EXPECT_LE(worst.total_db, stated().total_db + 2);
}

TEST_P(Aliases, StayLowUnderSyncAndNarrowPulses) {
  const double pulse_db = level(tone(Waveform::pulse(0.1), 5000, GetParam()), 5000).strongest_db;
  const double sync_db =
      std::max(level(tone(Waveform::saw(), 4321, GetParam(), 600 * pi), 600 * pi).strongest_db,
               level(tone(Waveform::square(), 1234, GetParam(), 440), 440).strongest_db);
  std::printf("narrow pulse %.1f dB, hard sync %.1f dB\n", pulse_db, sync_db);
  EXPECT_LE(pulse_db, stated().narrow_pulse_db + 2);
  EXPECT_LE(sync_db, stated().sync_db + 2);
}

constexpr double saw_hz = 600 * pi;

double strongest_alias_db(const std::vector<float>& saw) {
  return alias_level(power_spectrum(saw), saw_hz, rate, 20000).strongest_db;
}

// The lowest and the highest gain of a bank's filter over a band, in dB.
std::pair<double, double> gains_db(const OscillatorBank<float>& bank, double from_hz, double to_hz) {
  std::vector<double> gains;
  for (int k = 0; k <= 400; ++k) {
    const double hz = from_hz + (to_hz - from_hz) * k / 400;
    gains.push_back(20 * std::log10(std::abs(bank.anti_alias().response(hz, 256 * rate))));
  }
  return {std::ranges::min(gains), std::ranges::max(gains)};
}

struct StatedFilter {
  AntiAlias filter;
  std::size_t order;
  double edge_hz, loss_db, alias_db, delay, overshoot;
};

class AntiAliasFilters : public testing::TestWithParam<StatedFilter> {};
INSTANTIATE_TEST_SUITE_P(, AntiAliasFilters,
                         testing::Values(StatedFilter{AntiAlias::elliptic, 10, 20000, 0.1, -129, 2.54, 0.22},
                                         StatedFilter{AntiAlias::cheap_elliptic, 6, 18000, 0.5, -85, 1.67,
                                                      0.23},
                                         StatedFilter{AntiAlias::bessel, 6, 10000, 3.01, -51, 2.06, 0.006}));

TEST_P(AntiAliasFilters, HaveTheirStatedFigures) {
  const StatedFilter& stated = GetParam();
  OscillatorBank<float> saw(Waveform::saw(), 1, rate, {.anti_alias = stated.filter});
  EXPECT_EQ(saw.anti_alias().order(), stated.order);
  EXPECT_NEAR(saw.delay_samples(), stated.delay, 0.005);
  const auto [lowest, highest] = gains_db(saw, 0, stated.edge_hz);
  EXPECT_NEAR(highest - lowest, stated.loss_db, 0.005);
  saw.set_frequency(0, saw_hz);
  EXPECT_NEAR(strongest_alias_db(render(saw, alias_warm_up + alias_window)), stated.alias_db, 2);

  OscillatorBank<float> square(Waveform::square(), 1, rate, {.anti_alias = stated.filter});
  square.set_frequency(0, 100.1);
  EXPECT_NEAR((std::ranges::max(render(square, 48000)) - 1) / 2, stated.overshoot, 0.08 * stated.overshoot);
}

TEST(Tones, OfTheEllipticFiltersHaveTheirStatedStopBandsAndHeadroom) {
  OscillatorBank<float> bank(Waveform::square(), 1, rate);
  EXPECT_NEAR(gains_db(bank, 28000, 200000).second, -105, 0.2);
  const OscillatorBank<float> cheap(Waveform::square(), 1, rate, {.anti_alias = AntiAlias::cheap_elliptic});
  EXPECT_NEAR(gains_db(cheap, 30000, 200000).second, -70, 0.6);
  bank.set_frequency(0, 100.1);
  EXPECT_NEAR(std::ranges::max(render(bank, 48000)), 1.44, 0.005);
}

TEST(Tones, OfNaiveAndPolyBlepSawsAliasAsStated) {
  std::vector<float> saw(alias_warm_up + alias_window);
  for (std::size_t f = 0; f < saw.size(); ++f)
    saw[f] = static_cast<float>(2 * std::fmod(static_cast<double>(f) * saw_hz / rate, 1) - 1);
  EXPECT_NEAR(strongest_alias_db(saw), -23, 0.5);
  PolyBlepSaw{static_cast<float>(saw_hz / rate)}.render(saw.data(), saw.size());
  EXPECT_NEAR(strongest_alias_db(saw), -35, 0.5);
}

TEST(Tones, OfASawNeedTablesOfTheStatedSize) {
  const detail::PackedOscillator<float> packed(Waveform::saw(), rate, {}, 16);
  // For each length of run: a power, a pulse, and a row for each of the wave's coefficients.
  const std::size_t rows = (packed.model.oversampling + 1) * (packed.model.degree + 3);
  EXPECT_NEAR(static_cast<double>(rows * packed.model.row_size * sizeof(float)), 66000, 500);
}

TEST(Tones, HaveTheIdealHarmonicsAndNoOffset) {
  for (const double hz : {110.0, 600 * pi, 9999.0}) {
    const std::vector<double> spectrum = power_spectrum(tone(Waveform::saw(), hz));
    for (int k = 1; k * hz <= 20000; ++k)
      ASSERT_NEAR(10 * std::log10(power_near(spectrum, k * hz, rate)), 20 * std::log10(2 / (pi * k)), 0.15)
          << k;
    EXPECT_LT(spectrum[0], 1e-11);
  }
}

TEST(Tones, KeepTheirPhaseForAnHour) {
  // Scalar, since one voice is all that is needed.
  OscillatorBank<float> bank(Waveform::saw(), 1, rate,
                             {.anti_alias = AntiAlias::cheap_elliptic, .isa = Isa::scalar});
  bank.set_frequency(0, 27.501);
  const int seconds = is_slow_build() ? 10 : 3600;
  for (int second = 0; second < seconds; ++second) render(bank, 48000);
  EXPECT_NEAR(bank.phase(0), std::fmod(27.501 * seconds, 1), 1e-7);
}

TEST(Tones, LagByTheStatedDelay) {
  for (const AntiAlias filter : {AntiAlias::elliptic, AntiAlias::cheap_elliptic, AntiAlias::bessel}) {
    OscillatorBank<double> bank(Waveform::saw(), 1, rate, {.anti_alias = filter});
    bank.set_frequency(0, 10);
    EXPECT_NEAR(render(bank, 2001).back(),
                Waveform::saw().value_at((2000 - bank.delay_samples()) * 10 / rate), 1e-8);
  }
}

}  // namespace
}  // namespace gyre::support
