#include <cmath>
#include <numbers>

#include "support/circuit.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

constexpr double pi = std::numbers::pi;

ON_EVERY_ISA(Synth);

// One voice runs along time wherever there are vectors, and seven run across voices.
constexpr std::array<std::size_t, 2> voice_counts{1, 7};

template <class T>
struct Streams {
  std::vector<T> cutoff_hz, q, mode, band_gain;
};

// Gives every voice the same signals, in ragged blocks, and returns the last voice.
template <class T>
std::vector<T> play(SynthFilter<T>& filter, const std::vector<T>& input, const Streams<T>& streams = {}) {
  const LaidOut<T> out(0, filter.voices(), input.size());
  for (std::size_t first = 0, frames = 0; first < input.size(); first += frames) {
    frames = std::min<std::size_t>(first % 2 == 0 ? 301 : 5, input.size() - first);
    const auto part = [&](const std::vector<T>& all) {
      return all.empty() ? BufferView<const T>() : fan_out(&all[first], filter.voices(), frames);
    };
    filter.process(part(input), out.view.slice_frames(first, frames),
                   {part(streams.cutoff_hz), part(streams.q), part(streams.mode), part(streams.band_gain)});
  }
  return channel_of(out.view, filter.voices() - 1);
}

template <class T>
SynthFilter<T> held_at(const SynthControls& controls, std::size_t voices, const SynthFilterOptions& options) {
  SynthFilter<T> filter(voices, rate, options);
  for (std::size_t voice = 0; voice < voices; ++voice) filter.jump(voice, controls);
  return filter;
}

template <class T>
double sweep_snr_db(std::size_t voices, const SynthFilterOptions& options, const SynthControls& start,
                    bool all_move) {
  constexpr std::size_t frames = 20000;
  const std::vector<T> input = noise<T>(frames);
  Streams<T> streams;
  std::vector<SynthControls> targets(frames, start);
  for (std::size_t f = 0; f < frames; ++f) {
    const auto wave = [&](double hz) {
      return 0.5 + 0.5 * std::sin(2 * pi * hz * static_cast<double>(f) / rate);
    };
    targets[f].cutoff_hz = streams.cutoff_hz.emplace_back(static_cast<T>(40 * std::exp2(9 * wave(220))));
    if (!all_move) continue;
    targets[f].q = streams.q.emplace_back(static_cast<T>(0.5 + 19.5 * wave(170)));
    targets[f].mode = streams.mode.emplace_back(static_cast<T>(wave(90)));
    targets[f].band_gain = streams.band_gain.emplace_back(static_cast<T>(4 * wave(310)));
  }
  SynthFilter<T> filter = held_at<T>(start, voices, options);
  return snr_db(run_definition({input.begin(), input.end()}, start, targets, options.smoothing_seconds, rate),
                play(filter, input, streams));
}

TEST_P(Synth, FollowsItsDefinitionUnderNineOctaveSweeps) {
  double lowest = INFINITY;
  for (const std::size_t voices : voice_counts) {
    for (const double smoothing : {0.0, 0.0002, 0.005}) {
      const SynthFilterOptions options{smoothing, GetParam()};
      for (const double q : {0.5, 3.0, 20.0}) {
        for (const double mode : {0.0, 0.4, 1.0})
          lowest = std::min(lowest, sweep_snr_db<float>(voices, options, {500, q, mode, 2}, false));
      }
      lowest = std::min(lowest, sweep_snr_db<float>(voices, options, {}, true));
      EXPECT_GE(sweep_snr_db<double>(voices, options, {}, true), 220);
    }
  }
  std::printf("lowest SNR under sweeps: %.1f dB\n", lowest);
  EXPECT_GE(lowest, 112);
}

TEST_P(Synth, TheHighPassIsCleanAtTheLowestQ) {
  const std::vector<float> input = noise<float>(12000);
  std::array<double, 2> lowest{INFINITY, INFINITY};
  for (const double hz : {100.0, 5000.0, 20000.0, 22000.0, 23000.0, 23952.0}) {
    const SynthControls controls{hz, 0.05, 1};
    const std::vector<double> expected =
        run_definition({input.begin(), input.end()}, controls, {input.size(), controls}, 0, rate);
    for (const std::size_t voices : voice_counts) {
      // Streams that hold the same values take the other loops.
      const std::vector<float> cutoffs(input.size(), static_cast<float>(hz));
      const std::vector<float> modes(input.size(), 1);
      for (const Streams<float>& streams : {Streams<float>{}, {cutoffs, {}, {}, {}}, {{}, {}, modes, {}}}) {
        SynthFilter<float> filter = held_at<float>(controls, voices, {0, GetParam()});
        double& record = lowest[hz <= 20000 ? 0 : 1];
        record = std::min(record, snr_db(expected, play(filter, input, streams)));
      }
    }
  }
  std::printf("lowest SNR of the high-pass: %.1f dB to 20 kHz, %.1f dB above\n", lowest[0], lowest[1]);
  EXPECT_GE(lowest[0], 107);
  EXPECT_GE(lowest[1], 94);
}

TEST_P(Synth, KeepsItsVoltagesWhenQJumps) {
  const std::vector<float> input = noise<float>(800);
  const std::vector<float> first(input.begin(), input.begin() + 400);
  const std::vector<float> second(input.begin() + 400, input.end());
  for (const double hz : {700.0, 23000.0}) {
    const SynthControls from{hz, 3, 0.8, 2};
    const SynthControls to{hz, 0.2, 0.8, 2};
    std::vector<SynthControls> targets(400, from);
    targets.resize(800, to);
    const std::vector<double> whole = run_definition({input.begin(), input.end()}, from, targets, 0, rate);
    const std::vector<double> expected(whole.begin() + 400, whole.end());
    for (const std::size_t voices : voice_counts) {
      SynthFilter<float> jumped = held_at<float>(from, voices, {0, GetParam()});
      play(jumped, first);
      SynthFilter<float> aimed = jumped;
      aimed.set(voices - 1, to);
      jumped.jump(voices - 1, to);
      EXPECT_NEAR(jumped.voltages(voices - 1)[0], aimed.voltages(voices - 1)[0], 1e-5);
      EXPECT_GE(snr_db(expected, play(jumped, second)), 110);
      EXPECT_GE(snr_db(expected, play(aimed, second)), 110);
    }
  }
}

TEST_P(Synth, FollowsItsDefinitionDuringGlidesAndArrivesExactly) {
  const std::vector<float> input = noise<float>(40000);
  const std::vector<std::pair<SynthControls, SynthControls>> glides{{{20480, 20, 0, 1}, {40, 20, 0, 1}},
                                                                    {{40, 20, 1, 0}, {20480, 20, 0, 3}},
                                                                    {{300, 0.5, 0.5, 4}, {5000, 20, 0.5, 0}},
                                                                    {{9000, 20, 0.2, 1}, {100, 0.5, 1, 1}}};
  for (const std::size_t voices : voice_counts) {
    for (const auto& [from, to] : glides) {
      SynthFilter<float> filter = held_at<float>(from, voices, {0.02, GetParam()});
      for (std::size_t voice = 0; voice < voices; ++voice) filter.set(voice, to);
      EXPECT_GE(snr_db(run_definition({input.begin(), input.end()}, from, {input.size(), to}, 0.02, rate),
                       play(filter, input)),
                100);
      const SynthControls now = filter.controls(0);
      const SynthControls wanted = held_at<float>(to, 1, {}).controls(0);
      EXPECT_THAT((std::array{now.cutoff_hz, now.q, now.mode, now.band_gain}),
                  testing::ElementsAre(wanted.cutoff_hz, wanted.q, wanted.mode, wanted.band_gain));
    }
  }
}

TEST_P(Synth, HeldStillItIsThePrewarpedCircuit) {
  for (const double cutoff_hz : {10.0, 1000.0, 15000.0, 0.49 * rate}) {
    for (const double mode : {0.0, 0.3, 0.5, 1.0}) {
      const SynthControls controls{cutoff_hz, 4, mode, 2.5};
      std::vector<float> impulse(cutoff_hz == 10 ? 120000 : 3000);
      impulse[0] = 1;
      SynthFilter<float> filter = held_at<float>(controls, mode < 0.4 ? 1 : 7, {.isa = GetParam()});
      const std::vector<float> response = play(filter, impulse);
      for (const double ratio : {0.1, 0.9, 1.0, 4.0}) {
        const double angle = 2 * std::atan(ratio * std::tan(pi * cutoff_hz / rate));
        std::complex<double> measured = 0;
        for (auto sample = response.rbegin(); sample != response.rend(); ++sample)
          measured = measured * std::complex(std::cos(angle), -std::sin(angle)) + double{*sample};
        const std::complex<double> s(0, ratio);
        const std::complex<double> analogue =
            (mode * s * s + 2 * (1 - mode) * mode * 2.5 * s / 4.0 + 1.0 - mode) / (s * s + s / 4.0 + 1.0);
        EXPECT_NEAR(20 * std::log10(std::abs(measured / analogue)), 0, 0.01)
            << cutoff_hz << " Hz, mode " << mode;
        EXPECT_LT(std::abs(filter.response(controls, angle / (2 * pi) * rate) / analogue - 1.0), 1e-9);
      }
    }
  }
}

TEST(SynthCircuit, ItsVoltagesFollowTheDifferentialEquation) {
  const auto input = [](double time) { return std::sin(2 * pi * 110 * time); };
  const auto cutoff_hz = [](double time) { return 300 * std::exp2(2.5 * std::sin(2 * pi * 70 * time)); };
  constexpr std::size_t frames = 1440;
  std::vector<double> samples;
  Streams<double> streams;
  for (std::size_t f = 0; f < frames; ++f) {
    samples.push_back(input(static_cast<double>(f) / rate));
    // A step spans from the last frame to this one.
    streams.cutoff_hz.push_back(cutoff_hz((static_cast<double>(f) - 0.5) / rate));
  }
  SynthFilter<double> filter = held_at<double>({.q = 4}, 1, {.smoothing_seconds = 0});
  const std::vector<double> output = play(filter, samples, streams);
  const std::vector<double> circuit = integrate_circuit(input, cutoff_hz, 4, frames, rate);
  EXPECT_NEAR(snr_db(circuit, output), 69, 1);
  // A direct form I biquad with new coefficients for every sample, after two frames of silence.
  std::vector<double> x{0, 0};
  std::vector<double> y{0, 0};
  for (std::size_t f = 0; f < frames; ++f) {
    const Design::Row c = eq::lowpass(streams.cutoff_hz[f], 4, rate).sos()[0];
    x.push_back(samples[f]);
    y.push_back(c[0] * x[f + 2] + c[1] * x[f + 1] + c[2] * x[f] - c[4] * y[f + 1] - c[5] * y[f]);
  }
  EXPECT_NEAR(snr_db(circuit, std::vector(y.begin() + 2, y.end())), 8, 1);
  EXPECT_DOUBLE_EQ(filter.voltages(0)[1], output.back());
  // At rest on a constant input, dv2/dt = v1 + k v2 is zero.
  play(filter, std::vector<double>(48000, 1));
  EXPECT_NEAR(filter.voltages(0)[0], -(2 - 1.0 / 4), 1e-9);
}

TEST_P(Synth, WildControlsLeaveItBounded) {
  constexpr std::size_t voices = 49;
  constexpr std::size_t frames = 1000;
  Random random(1);
  const auto pool = [&](double low, double high) {
    std::vector<float> values(2 * voices * frames);
    const std::array<float, 6> extremes{0, -1e30F, INFINITY, -INFINITY, NAN, 1e30F};
    for (float& value : values) {
      const auto kind = static_cast<std::size_t>(random.integer(0, 19));
      value = kind < extremes.size() ? extremes[kind] : static_cast<float>(random.log_uniform(low, high));
    }
    return values;
  };
  const std::array pools{noise<float>(2 * voices * frames), pool(0.1, 30000), pool(0.01, 2000),
                         pool(0.01, 1.2), pool(0.01, 200)};
  const auto some = [&](std::size_t k) {
    return interleaved(pools[k].data() + random.integer(0, voices * frames), voices, frames);
  };
  SynthFilter<float> filter(voices, rate, {0, GetParam()});
  std::vector<float> output(voices * frames);
  const std::size_t samples =
      GetParam() == available_isas().back() && !is_slow_build() ? 100'000'000 : 1'000'000;
  // The largest output, in the first tenth of the run and in the rest.
  std::array<float, 2> peaks{};
  for (std::size_t done = 0; done < samples; done += output.size()) {
    filter.process(some(0), frames_of(output, voices), {some(1), some(2), some(3), some(4)});
    ASSERT_TRUE(std::ranges::all_of(output, [](float sample) { return std::isfinite(sample); }));
    float& peak = peaks[done < samples / 10 ? 0 : 1];
    for (const float sample : output) peak = worse(peak, std::abs(sample));
    // A jump in Q moves the resting point by up to 1 / 0.05, so the voltages stay within some multiple of
    // that.
    for (std::size_t voice = 0; voice < voices; ++voice)
      ASSERT_LT(std::abs(filter.voltages(voice)[1]), 50 / 0.05);
  }
  std::printf("peak output: %g at first, %g later\n", peaks[0], peaks[1]);
  EXPECT_LT(peaks[1], 3 * peaks[0]);
}

TEST_P(Synth, ClampsIgnoresNanAndKeepsAStreamsLastValue) {
  for (const std::size_t voices : voice_counts) {
    SynthFilter<float> filter(voices, rate, {0, GetParam()});
    filter.jump(0, {1e9, INFINITY, 2, -1});
    filter.jump(0, {NAN, NAN, NAN, NAN, NAN});
    EXPECT_NEAR(filter.controls(0).cutoff_hz, 0.499 * rate, 0.01);
    EXPECT_NEAR(filter.controls(0).q, 1000, 0.01);
    EXPECT_EQ(filter.controls(0).mode, 1);
    EXPECT_EQ(filter.controls(0).band_gain, 0);

    SynthFilter<float> twin = filter;
    const std::vector<float> input = noise<float>(40);
    Streams<float> gaps{std::vector<float>(40, NAN), {}, {}, {}};
    Streams<float> held{std::vector<float>(40, 700), {}, {}, {}};
    gaps.cutoff_hz[0] = gaps.cutoff_hz[1] = held.cutoff_hz[0] = held.cutoff_hz[1] = held.cutoff_hz[2] = -5;
    gaps.cutoff_hz[3] = 700;
    EXPECT_EQ(play(filter, input, gaps), play(twin, input, held));
    EXPECT_GE(snr_db(play(twin, input, {std::vector<float>(40, 700), {}, {}, {}}), play(filter, input)), 120);
  }
}

TEST_P(Synth, SettingTheSameValuesAgainChangesNothing) {
  const std::vector<float> input = noise<float>(200);
  SynthFilter<float> filter(1, rate, {.isa = GetParam()});
  filter.set(0, {5000, 3, 0.5, 2});
  play(filter, input);
  SynthFilter<float> twin = filter;
  filter.set(0, {5000, 3, 0.5, 2});
  EXPECT_EQ(play(filter, input), play(twin, input));
}

TEST_P(Synth, TracksPitchOnlyWhereAsked) {
  SynthFilter<float> filter(17, rate, {0, GetParam()});
  const std::vector<float> pitches(10, 200);
  std::vector<float> audio(170);
  for (const std::size_t voice : {0U, 16U}) {
    filter.set_pitch(voice, 100);
    filter.jump(voice, {.cutoff_ratio = 3});
    EXPECT_NEAR(filter.controls(voice).cutoff_hz, 300, 1e-3);
    filter.set_pitch(voice, 150);
    filter.process(frames_of(audio, 17));
    EXPECT_NEAR(filter.controls(voice).cutoff_hz, 450, 1e-3);
    filter.process(frames_of(audio, 17), {.pitch_hz = fan_out(pitches.data(), 17, 10)});
    EXPECT_NEAR(filter.controls(voice).cutoff_hz, 600, 1e-3);
    filter.jump(voice, {.cutoff_ratio = 4});
    EXPECT_NEAR(filter.controls(voice).cutoff_hz, 800, 1e-3);
  }
  EXPECT_NEAR(filter.controls(1).cutoff_hz, 1000, 1e-3);
}

TEST(SynthKnobs, GoBackIntoSetWithTheirKeyTracking) {
  SynthFilter<float> filter(1, rate, {.smoothing_seconds = 0.0001});
  filter.set_pitch(0, 220);
  filter.jump(0, {.cutoff_ratio = 4});
  // Also in mid-glide, when the cutoff is not yet that multiple of the pitch.
  for (const double hz : {440.0, 110.0}) {
    filter.set_pitch(0, hz);
    SynthControls controls = filter.controls(0);
    EXPECT_EQ(controls.cutoff_ratio, 4);
    controls.q = 3;
    filter.set(0, controls);
    play(filter, std::vector<float>(256));
    EXPECT_NEAR(filter.controls(0).cutoff_hz, 4 * hz, 1e-3);
  }
  filter.jump(0, {.cutoff_hz = 500, .cutoff_ratio = -1});
  EXPECT_EQ(filter.controls(0).cutoff_ratio, 0);
}

TEST_P(Synth, VoicesAreIndependentInEveryLayout) {
  constexpr std::size_t voices = 18;
  constexpr std::size_t frames = 150;
  for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
    SynthFilter<float> filter(voices, rate, {.isa = GetParam()});
    const auto controls = [](std::size_t voice) {
      return SynthControls{300 + 200.0 * static_cast<double>(voice), 2, 0.3, 1};
    };
    LaidOut<float> buffer(layout, voices, frames);
    for (std::size_t voice = 0; voice < voices; ++voice) {
      filter.jump(voice, controls(voice));
      buffer.fill(voice, noise<float>(frames, voice));
    }
    buffer.view(3, 9) = buffer.view(17, 49) = NAN;
    filter.process(buffer.view.slice_frames(0, 50));
    filter.reset(5);
    filter.process(buffer.view.slice_frames(50, 100));
    for (std::size_t voice = 0; voice < voices; ++voice) {
      const std::size_t from = voice == 3 || voice == 5 || voice == 17 ? 50 : 0;
      const std::vector<float> input = noise<float>(frames, voice);
      const std::vector<double> expected =
          run_definition({input.begin() + static_cast<std::ptrdiff_t>(from), input.end()}, controls(voice),
                         {frames, controls(voice)}, 0, rate);
      EXPECT_GE(snr_db(expected, channel_of(buffer.view.slice_frames(from, frames - from), voice)), 110)
          << voice;
    }
    EXPECT_TRUE(buffer.guards_are_intact());
  }
}

TEST(SynthErrors, NameTheCause) {
  std::vector<float> audio(8);
  SynthFilter<float> filter(2, rate);
  EXPECT_REFUSED(SynthFilter<float>(0, rate), "voices is 0");
  EXPECT_REFUSED(SynthFilter<float>(1, -1), "rate is -1");
  EXPECT_REFUSED(SynthFilter<float>(1, rate, {.smoothing_seconds = -1}), "smoothing_seconds is -1");
  EXPECT_REFUSED(filter.set(2, {}), "voice 2 does not exist");
  EXPECT_REFUSED(filter.process(frames_of(audio, 2), SynthModulation<float>{.q = frames_of(audio, 1)}),
                 "q has 1 channels");
}

TEST(SynthSetters, MoveOneControlEach) {
  SynthFilter<double> filter(1, rate, {.smoothing_seconds = 0});
  const auto controls = [&] {
    processed(filter, std::vector<double>(1));
    const SynthControls now = filter.controls(0);
    return std::array{now.cutoff_hz, now.q, now.mode, now.band_gain, now.cutoff_ratio};
  };
  const auto are = [](std::array<double, 5> values) {
    return testing::Pointwise(testing::DoubleNear(1e-9), values);
  };
  filter.set_cutoff_ratio(0, 2);
  filter.set_q(0, 3);
  filter.set_mode(0, 0.25);
  filter.set_band_gain(0, 5);
  filter.set_cutoff(0, NAN);
  EXPECT_THAT(controls(), are({880, 3, 0.25, 5, 2}));
  std::vector<double> streamed{5000};
  std::vector<double> sample(1);
  filter.process(frames_of(sample), SynthModulation<double>{.cutoff_hz = frames_of(streamed)});
  filter.set_q(0, 3);
  EXPECT_THAT(controls(), are({5000, 3, 0.25, 5, 2}));
  filter.set_cutoff(0, 300);
  EXPECT_THAT(controls(), are({300, 3, 0.25, 5, 0}));
}

}  // namespace
}  // namespace gyre::support
