#include <cmath>
#include <numbers>
#include <numeric>

#include "oscillator/packed_oscillator.hpp"
#include "support/aliasing.hpp"
#include "support/poly_blep.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

constexpr double pi = std::numbers::pi;

ON_EVERY_ISA(Oscillators);

template <class T>
std::vector<T> render(OscillatorBank<T>& bank, std::size_t frames) {
  std::vector<T> samples(frames * bank.voices());
  bank.render(frames_of(samples, bank.voices()));
  return samples;
}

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
      worst = {std::max(worst.strongest_db, found.strongest_db), std::max(worst.total_db, found.total_db)};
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

// Up to cubic, with some segments far narrower than a sample.
Waveform random_wave(Random& random) {
  const int degree = random.integer(0, 3);
  std::vector<double> starts{0};
  for (int count = random.integer(0, 5); count > 0; --count) {
    starts.push_back(random.uniform(0.01, 0.9));
    if (random.integer(0, 1) == 0) starts.push_back(starts.back() + random.log_uniform(1e-7, 1e-2));
  }
  std::ranges::sort(starts);
  std::vector<Waveform::Segment> segments(starts.size());
  starts.push_back(1);
  for (std::size_t k = 0; k < segments.size(); ++k) {
    segments[k].start = starts[k];
    for (int c = 0; c <= degree; ++c)
      segments[k].coefficients[static_cast<std::size_t>(c)] =
          random.uniform(-1, 1) / std::pow(starts[k + 1] - starts[k], c);
  }
  return Waveform::from_segments(segments);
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

TEST_P(Oscillators, EqualBruteForceUnderFmPwmAndSync) {
  double lowest = INFINITY;
  for (std::uint64_t seed = 0; seed < (is_slow_build() ? 5 : 60); ++seed) {
    const double snr = snr_against_brute_force<float>(seed, GetParam());
    EXPECT_GE(snr, 100) << seed;
    lowest = std::min(lowest, snr);
    if (seed < (is_slow_build() ? 1 : 13)) {
      EXPECT_GE(snr_against_brute_force<double>(seed, GetParam()), 100) << seed;
    }
  }
  std::printf("lowest SNR against brute force: %.1f dB\n", lowest);
}

TEST_P(Oscillators, WildControlsGiveBoundedOutput) {
  const std::array<float, 9> wild{0, NAN, INFINITY, -INFINITY, 24000, 48000, -1e30F, 1e-30F, 1};
  Random random(1);
  for (const Waveform& wave :
       {Waveform::saw(), Waveform::pulse(0), random_wave(random), random_wave(random), random_wave(random)}) {
    OscillatorBank<float> bank(wave, 5, rate, {.isa = GetParam()});
    std::vector<float> controls(5 * 2002UL);
    for (float& control : controls) control = wild[static_cast<std::size_t>(random.integer(0, 8))];
    const auto stream = [&](std::size_t offset) { return interleaved(controls.data() + offset, 5, 2000); };
    std::vector<float> output(5 * 2000UL);
    bank.set_phase(0, INFINITY);
    bank.render(frames_of(output, 5),
                {stream(0), wave.is_pulse() ? stream(1) : BufferView<float>(), stream(7)});
    for (const float sample : output) ASSERT_LT(std::abs(sample), 8);
  }
}

TEST_P(Oscillators, MixDownWithAGainForEachVoice) {
  constexpr std::size_t voices = 21;
  OscillatorBank<float> bank(Waveform::triangle(), voices, rate, {.isa = GetParam()});
  for (std::size_t voice = 0; voice < voices; ++voice)
    bank.set_frequency(voice, 100.0 * static_cast<double>(voice));
  OscillatorBank<float> twin = bank;
  const std::vector<float> gains = noise<float>(2 * voices);
  const std::vector<float> separate = render(twin, 77);
  std::vector<float> mixed(2 * 77UL, NAN);
  bank.render_mix(frames_of(mixed, 2), gains);
  for (std::size_t i = 0; i < mixed.size(); ++i) {
    const float* frame = &separate[i / 2 * voices];
    EXPECT_NEAR(mixed[i], std::inner_product(frame, frame + voices, &gains[i % 2 * voices], 0.0), 1e-5);
  }
}

TEST_P(Oscillators, OneVoiceRestartsOrJumpsWithoutDisturbingTheOthers) {
  OscillatorBank<float> bank(Waveform::square(), 3, rate, {.isa = GetParam()});
  for (std::size_t voice = 0; voice < 3; ++voice) bank.set_frequency(voice, 1000);
  std::vector<float> fresh = render(bank, 100);
  OscillatorBank<float> twin = bank;
  bank.reset(1);
  bank.set_phase(2, -0.75);
  bank.set_width(2, 0.25);
  EXPECT_EQ(bank.phase(2), 0.25);
  std::vector<float> after = render(bank, 100);
  std::vector<float> undisturbed = render(twin, 100);
  EXPECT_GE(snr_db(channel_of(frames_of(undisturbed, 3), 0), channel_of(frames_of(after, 3), 0)), 130);
  EXPECT_GE(snr_db(channel_of(frames_of(fresh, 3), 1), channel_of(frames_of(after, 3), 1)), 130);
  std::vector<float> later = render(bank, 480);
  const std::vector<float> narrow = channel_of(frames_of(later, 3), 2);
  EXPECT_NEAR(std::accumulate(narrow.begin(), narrow.end(), 0.0) / 480, -0.5, 1e-3);
}

TEST(Waveforms, BreakpointsJoinWrapAndJump) {
  const Waveform wave = Waveform::from_breakpoints(
      std::vector<Waveform::Breakpoint>{{0.25, 1}, {0.5, 0}, {0.5, -1}, {0.75, -1}});
  for (const auto& [phase, value] :
       {std::pair{0.0, 0.0}, {0.125, 0.5}, {0.375, 0.5}, {0.5, -1}, {0.875, -0.5}, {-0.125, -0.5}}) {
    EXPECT_DOUBLE_EQ(wave.value_at(phase), value);
  }
  EXPECT_DOUBLE_EQ(
      Waveform::from_breakpoints(std::vector<Waveform::Breakpoint>{{0, -1}, {1, 1}}).value_at(0.75), 0.5);
}

TEST(Waveforms, ErrorsNameTheCause) {
  using Segments = std::vector<Waveform::Segment>;
  using Points = std::vector<Waveform::Breakpoint>;
  EXPECT_REFUSED(Waveform::pulse(1.5), "width is 1.5");
  EXPECT_REFUSED(Waveform::from_segments({}), "0 segments");
  EXPECT_REFUSED(Waveform::from_segments(Segments{{0.1, {1}}}), "starts at phase 0.1");
  EXPECT_REFUSED(Waveform::from_segments(Segments{{0, {1}}, {0.5, {1}}, {0.4, {1}}}),
                 "segment 1 runs from phase 0.5 to 0.4");
  EXPECT_REFUSED(Waveform::from_segments(Segments{{0, {1, NAN}}}), "coefficient of nan");
  EXPECT_REFUSED(Waveform::from_breakpoints(Points{{0.5, 1}, {0.2, 0}}), "breakpoint 1 is at phase 0.2");
  EXPECT_REFUSED(Waveform::from_breakpoints(Points{{0.5, INFINITY}}), "is inf");

  const Waveform saw = Waveform::saw();
  EXPECT_REFUSED(OscillatorBank<float>(saw, 1, rate, {.oversampling = 1}), "oversampling is 1");
  EXPECT_REFUSED(OscillatorBank<float>(saw, 1, rate, {.anti_alias = linkwitz_riley(4, lowpass(1), 1000)}),
                 "repeated");
  EXPECT_REFUSED(OscillatorBank<float>(saw, 1, rate, {.anti_alias = butterworth(30, lowpass(1), 1000)}),
                 "cancel");
  EXPECT_REFUSED(OscillatorBank<float>(saw, 1, rate, {.anti_alias = chebyshev1(33, 1, lowpass(1), 1000)}),
                 "33 poles");
  OscillatorBank<float> bank(saw, 2, rate);
  std::vector<float> samples(4);
  EXPECT_REFUSED(bank.set_width(0, 0.5), "no width");
  EXPECT_REFUSED(bank.set_frequency(2, 1), "voice 2");
  EXPECT_REFUSED(bank.render(frames_of(samples)), "it must have 2");
  EXPECT_REFUSED(bank.render_mix(frames_of(samples), samples), "4 gains; give 2");
}

// Sixteen voices fill their vectors, and one is cut into slices of time.
TEST_P(Oscillators, PlayOneVoiceAsTheyPlayMany) {
  const std::vector<double> wobble = noise<double>(5000);
  for (const Waveform& wave : {Waveform::saw(), Waveform::pulse(0.3), Waveform::triangle()}) {
    for (const int streams : {0, 1, 2, 3}) {
      std::vector<float> hz;
      std::vector<float> widths;
      for (const double x : wobble) {
        hz.push_back(x > 0.9 ? NAN : static_cast<float>(700 + 3000 * x));
        widths.push_back(static_cast<float>(0.5 + 0.1 * x));
      }
      std::vector<std::vector<float>> played;
      for (const std::size_t voices : {16U, 1U, 18U}) {
        OscillatorBank<float> bank(wave, voices, rate, {.isa = GetParam()});
        const std::size_t last = voices - 1;
        bank.set_frequency(last, -1234.5);
        bank.set_sync(last, streams == 1 ? 333.3 : 0);
        std::vector<float> samples(voices * wobble.size());
        std::size_t first = 0;
        for (const std::size_t frames : {1500U, 1U, 15U, 100U, 64U, 3320U}) {
          const auto stream = [&](bool given, const std::vector<float>& values) {
            return given ? fan_out(&values[first], voices, frames) : BufferView<const float>();
          };
          if (wave.is_pulse()) bank.set_width(last, 0.5 + wobble[first] / 3);
          bank.render(frames_of(samples, voices).slice_frames(first, frames),
                      {stream(streams == 2, hz), stream(streams >= 2 && wave.is_pulse(), widths),
                       stream(streams == 3, hz)});
          first += frames;
        }
        played.push_back(channel_of(frames_of(samples, voices), last));
      }
      EXPECT_GE(snr_db(played[0], played[1]), 115) << streams;
      EXPECT_GE(snr_db(played[0], played[2]), 115) << streams;
    }
  }
}

TEST_P(Oscillators, RampTheirGainsOverABlock) {
  constexpr std::size_t frames = 700;
  for (const std::size_t voices : {1U, 18U}) {
    OscillatorBank<float> bank(Waveform::saw(), voices, rate, {.isa = GetParam()});
    for (std::size_t voice = 0; voice < voices; ++voice)
      bank.set_frequency(voice, 100.0 + 37 * static_cast<double>(voice));
    OscillatorBank<float> twin = bank;
    const std::vector<float> apart = render(twin, frames);
    const std::vector<float> from = noise<float>(2 * voices, 1);
    const std::vector<float> to = noise<float>(2 * voices, 2);
    std::vector<float> mixed(2 * frames, 77);
    bank.render_ramped_mix(frames_of(mixed, 2), from, to);
    for (std::size_t i = 0; i < mixed.size(); ++i) {
      const std::size_t f = i / 2;
      double sum = 0;
      for (std::size_t voice = 0, at = i % 2 * voices; voice < voices; ++voice, ++at)
        sum += std::lerp(from[at], to[at], static_cast<float>(f) / frames) * apart[f * voices + voice];
      ASSERT_NEAR(mixed[i], sum, 1e-5) << i;
    }
    EXPECT_REFUSED(bank.render_ramped_mix(frames_of(mixed, 2), from, {}), "there are 0 gains");
  }
}

TEST(Notes, StartWhereTheWaveIsZeroAndRestartTheSync) {
  for (const Waveform& wave : {Waveform::saw(), Waveform::triangle()}) {
    OscillatorBank<float> bank(wave, 1, rate);
    bank.set_frequency(0, 10);
    render(bank, 1000);
    bank.start_note(0);
    EXPECT_THAT(render(bank, 12), testing::Each(testing::FloatNear(0, 0.01F)));
  }
  OscillatorBank<float> bent(
      Waveform::from_breakpoints(std::array<Waveform::Breakpoint, 3>{{{0, 0}, {0.3, 1}, {0.8, -0.7}}}), 1,
      rate);
  bent.start_note(0);
  EXPECT_EQ(bent.phase(0), 0);
  OscillatorBank<float> bank(Waveform::saw(), 1, rate);
  bank.set_frequency(0, 48);
  bank.set_sync(0, 480);
  render(bank, 70);
  bank.set_sync_phase(0, 1.5);
  render(bank, 60);
  EXPECT_NEAR(bank.phase(0), 0.01, 1e-12);
}

TEST_P(Oscillators, ReadAStreamBeforeTheMixOverwritesIt) {
  for (const std::size_t voices : {1U, 2U, 18U, 40U}) {
    OscillatorBank<float> bank(Waveform::saw(), voices, rate, {.isa = GetParam()});
    OscillatorBank<float> twin = bank;
    const std::vector<float> from = noise<float>(2 * voices, 1);
    const std::vector<float> to = noise<float>(2 * voices, 2);
    constexpr std::size_t frames = 1300;
    std::vector<float> samples(2 * frames, 441);
    std::vector<float> expected(samples.size());
    const auto hz = strided<const float>(samples.data(), voices, frames, 0, 2);
    twin.render_ramped_mix(frames_of(expected, 2), from, to, {hz});
    bank.render_ramped_mix(frames_of(samples, 2), from, to, {hz});
    EXPECT_GE(snr_db(expected, samples), 110) << voices;
  }
}

}  // namespace
}  // namespace gyre::support
