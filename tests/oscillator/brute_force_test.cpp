// Modulated voices, against a wave that is drawn at the high rate and filtered there.
#include <cmath>

#include "oscillator/rendering.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(ModulatedOscillators);

// The controls of one voice, for each frame.
template <class T>
struct Score {
  std::vector<T> frequency_hz, width, sync_hz;
};

// The integral of the wave from phase 0, over any number of cycles.
long double wave_integral(const Waveform& wave, long double phase) {
  const std::span<const Waveform::Segment> segments = wave.segments();
  const long double cycles = std::floor(phase);
  long double sum = 0;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    const long double width = (k + 1 < segments.size() ? segments[k + 1].start : 1.0L) - segments[k].start;
    const auto area = [&c = segments[k].coefficients](long double u) {
      return u * (c[0] + u * (c[1] / 2 + u * (c[2] / 3.0L + u * c[3] / 4)));
    };
    sum += cycles * area(width) + area(std::clamp(phase - cycles - segments[k].start, 0.0L, width));
  }
  return sum;
}

// The mean of a wave while its phase moves evenly.
double mean(const Waveform& wave, long double from, long double to) {
  if (std::abs(to - from) < 1e-12L) return wave.value_at(static_cast<double>(from));
  return static_cast<double>((wave_integral(wave, to) - wave_integral(wave, from)) / (to - from));
}

// Really draws the wave at M times the rate, filters it and keeps every Mth sample. It never looks for an
// edge: a fine sample is a difference of integrals, and a pulse is a difference of saws.
template <class T>
std::vector<double> brute_force(const Waveform& wave, const Score<T>& score, const Design& filter,
                                std::size_t oversampling) {
  const Waveform saw = Waveform::saw();
  const auto fine = static_cast<long double>(oversampling);
  long double phase = 0;
  long double master = 0;
  long double width = wave.is_pulse() ? wave.segments()[1].start : 0;
  std::vector<double> drawn;
  for (std::size_t f = 0; f < score.frequency_hz.size(); ++f) {
    const long double step = score.frequency_hz[f] / (rate * fine);
    const long double master_step = score.sync_hz.empty() ? 0 : score.sync_hz[f] / (rate * fine);
    const long double width_step = score.width.empty() ? 0 : (score.width[f] - width) / fine;
    const auto advance = [&](long double span) {
      const long double from = std::exchange(phase, phase + span * step);
      const long double was = std::exchange(width, width + span * width_step);
      return span * (wave.is_pulse()
                         ? mean(saw, from - was, phase - width) - mean(saw, from, phase) + was + width - 1
                         : mean(wave, from, phase));
    };
    for (std::size_t k = 0; k < oversampling; ++k) {
      master += master_step;
      const long double after_sync = master >= 1 ? --master / master_step : 0;
      long double area = advance(1 - after_sync);
      if (after_sync > 0) {
        phase = 0;
        area += advance(after_sync);
      }
      drawn.push_back(static_cast<double>(area));
    }
    phase -= std::floor(phase);
  }
  drawn = run_biquads<long double>(filter, drawn);
  return channel_of(frames_of(drawn, oversampling), 0);
}

template <class T>
double snr_against_brute_force(std::uint64_t seed, Isa isa) {
  constexpr std::size_t frames = 200;
  Random random(seed);
  const Waveform wave = seed % 4 == 0 ? Waveform::pulse(0.3) : random_wave(random);
  const double base_hz = random.log_uniform(100, 15000);
  const bool steady = seed % 5 == 1;
  Score<T> score;
  for (std::size_t f = 0; f < frames; ++f) {
    const auto time = static_cast<double>(f);
    score.frequency_hz.push_back(static_cast<T>(base_hz * (steady ? 1 : 0.5 + 1.5 * std::sin(0.11 * time))));
    if (wave.is_pulse() && !steady)
      score.width.push_back(static_cast<T>(std::clamp(0.5 + 0.6 * std::sin(0.7 * time), 0.0, 1.0)));
    if (seed % 3 == 0)
      score.sync_hz.push_back(static_cast<T>(steady ? 1234.5 : 2001 + 1500 * std::sin(0.05 * time)));
  }
  OscillatorOptions options{
      std::array{AntiAlias::elliptic, AntiAlias::bessel, AntiAlias::cheap_elliptic}[seed / 4 % 3],
      seed % 7 == 0 ? 100U : 256U, isa};
  if (seed % 11 == 0)
    options.anti_alias = chebyshev1(7, 1, lowpass(3000), rate * static_cast<double>(options.oversampling));

  constexpr std::size_t voices = 19;
  OscillatorBank<T> bank(wave, voices, rate, options);
  for (std::size_t voice = 0; voice < voices; ++voice) {
    bank.set_frequency(voice, score.frequency_hz[0]);
    bank.set_sync(voice, score.sync_hz.empty() ? 0 : score.sync_hz[0]);
  }
  const LaidOut<T> out(static_cast<int>(seed % LaidOut<T>::layouts), voices, frames);
  for (const auto& [first, count] : {std::pair{0UL, 37UL}, {37, 1}, {38, frames - 38}}) {
    const auto part = [&, from = first, length = count](const std::vector<T>& all) {
      return all.empty() || steady ? BufferView<const T>() : fan_out(&all[from], voices, length);
    };
    bank.render(out.view.slice_frames(first, count),
                {part(score.frequency_hz), part(score.width), part(score.sync_hz)});
  }
  EXPECT_TRUE(out.guards_are_intact());
  EXPECT_EQ(channel_of(out.view, 10), channel_of(out.view, 1));
  // The last voice may run along time.
  const auto expected = brute_force(wave, score, bank.anti_alias(), options.oversampling);
  return std::min(snr_db(expected, channel_of(out.view, 10)), snr_db(expected, channel_of(out.view, 18)));
}

TEST_P(ModulatedOscillators, EqualBruteForceUnderFmPwmAndSync) {
  double lowest = INFINITY;
  for (std::uint64_t seed = 0; seed < (is_slow_build() ? 5 : 60); ++seed) {
    const double snr = snr_against_brute_force<float>(seed, GetParam());
    EXPECT_GE(snr, 100) << seed;
    lowest = std::min(lowest, snr);
    if (seed < (is_slow_build() ? 1 : 13)) {
      // The brute force is itself good to only 120 dB.
      EXPECT_GE(snr_against_brute_force<double>(seed, GetParam()), 110) << seed;
    }
  }
  std::printf("lowest SNR against brute force: %.1f dB\n", lowest);
}

}  // namespace
}  // namespace gyre::support
