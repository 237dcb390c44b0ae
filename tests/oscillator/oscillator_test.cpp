#include <cmath>
#include <numeric>

#include "rendering.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Oscillators);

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

TEST(OscillatorBank, MixesIntoTwoChannelsThatShareMemory) {
  constexpr std::size_t voices = 32;
  OscillatorBank<float> bank(Waveform::saw(), voices, rate);
  OscillatorBank<float> twin = bank;
  const std::vector<float> gains = noise<float>(2 * voices);
  std::vector<float> shared(100);
  std::vector<float> apart(200);
  const std::array both{shared.data(), shared.data()};
  bank.render_mix(planar(both.data(), 2, shared.size()), gains);
  twin.render_mix(frames_of(apart, 2), gains);
  EXPECT_GT(snr_db(channel_of(frames_of(apart, 2), 1), shared), 120);
}

TEST(Waveform, TakesItsMostBreakpointsAtAnyPhases) {
  std::vector<Waveform::Breakpoint> points(Waveform::max_segments);
  for (std::size_t k = 0; k < points.size(); ++k)
    points[k] = {(static_cast<double>(k) + 0.5) / static_cast<double>(points.size()), 0.25};
  OscillatorBank<double> bank(Waveform::from_breakpoints(points), 1, rate);
  EXPECT_NEAR(render(bank, 1000).back(), 0.25, 1e-6);
}

}  // namespace
}  // namespace gyre::support
