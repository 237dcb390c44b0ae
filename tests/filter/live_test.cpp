// Retuning, steady starts and saved states.
#include <atomic>
#include <cmath>
#include <deque>
#include <numbers>
#include <thread>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Live);

template <class T>
std::vector<T> last(const std::vector<T>& samples, std::size_t count) {
  return {samples.end() - static_cast<std::ptrdiff_t>(count), samples.end()};
}

std::vector<float> tone(double hz, std::size_t frames) {
  std::vector<float> samples(frames);
  for (std::size_t f = 0; f < frames; ++f)
    samples[f] = static_cast<float>(std::sin(2 * std::numbers::pi * hz * static_cast<double>(f) / rate));
  return samples;
}

// Retunes half-way through the input, and returns the last channel.
std::vector<float> retuned(Filter<float> filter, const Design& next, std::size_t fade,
                           const std::vector<float>& input) {
  const std::size_t half = input.size() / 2;
  const BufferView<const float> in = fan_out(input.data(), filter.channels(), input.size());
  const LaidOut<float> out(0, filter.channels(), input.size());
  filter.process(in.slice_frames(0, half), out.view.slice_frames(0, half));
  filter.retune(next, fade);
  EXPECT_TRUE(filter.is_retuning());
  filter.process(in.slice_frames(half, half), out.view.slice_frames(half, half));
  EXPECT_FALSE(filter.is_retuning());
  return channel_of(out.view, filter.channels() - 1);
}

// Biquads that keep their state while their coefficients change half-way.
std::vector<float> swapped(const Design& first, const Design& second, std::vector<float> samples) {
  for (std::size_t k = 0; k < first.sos().size(); ++k) {
    const std::array rows{first.sos()[k], second.sos()[k]};
    double s1 = 0;
    double s2 = 0;
    for (std::size_t f = 0; f < samples.size(); ++f) {
      const Design::Row& c = rows[2 * f / samples.size()];
      const double y = c[0] * samples[f] + s1;
      s1 = c[1] * samples[f] - c[4] * y + s2;
      s2 = c[2] * samples[f] - c[5] * y;
      samples[f] = static_cast<float>(y);
    }
  }
  return samples;
}

// A click is what appears far above a low tone.
double click_db(const std::vector<float>& samples) {
  double peak = 0;
  for (const double sample :
       last(run_biquads<double>(butterworth(8, highpass(2000), rate), samples), samples.size() * 3 / 4)) {
    peak = worse(peak, std::abs(sample));
  }
  return 20 * std::log10(peak);
}

TEST(Retuning, ClicksFarLessThanSwappingCoefficients) {
  const std::vector<float> input = tone(203, 48000);
  const Design from = butterworth(4, lowpass(300), rate);
  const Design to = butterworth(4, lowpass(3000), rate);
  const double faded_db = click_db(retuned(Filter<float>(from, 1), to, 480, input));
  const double abrupt_db = click_db(swapped(from, to, input));
  std::printf("click: %.1f dB retuned, %.1f dB swapped\n", faded_db, abrupt_db);
  EXPECT_NEAR(faded_db, -98, 2);
  EXPECT_NEAR(abrupt_db, -11, 1);
}

// The lowest level of a 920 Hz tone, while an 8th-order low-pass goes from 1 to 2 kHz in equal steps.
double dip_db(int steps, std::size_t frames) {
  std::vector<float> samples = tone(920, 2400 + frames);
  const BufferView<float> all = frames_of(samples);
  Filter<float> filter(butterworth(8, lowpass(1000), rate), 1);
  filter.process(all.slice_frames(0, 2400));
  const std::size_t fade = frames / static_cast<std::size_t>(steps);
  for (int step = 0; step < steps; ++step) {
    filter.retune(butterworth(8, lowpass(1000 * std::exp2((step + 1.0) / steps)), rate), fade);
    filter.process(all.slice_frames(2400 + static_cast<std::size_t>(step) * fade, fade));
  }
  // Two samples a quarter of a period apart give the amplitude.
  double least = 1;
  for (std::size_t f = 2400; f < samples.size(); ++f)
    least = std::min<double>(least, std::hypot(samples[f], samples[f - 13]));
  return 20 * std::log10(least);
}

TEST(Retuning, DipsAToneWhosePhaseTurnsUnlessItGoesInSteps) {
  EXPECT_NEAR(dip_db(1, 1920), -43, 3);
  EXPECT_NEAR(dip_db(4, 1920), -2.5, 0.2);
}

TEST_P(Live, ARetunedFilterBecomesTheNewDesign) {
  const std::vector<float> input = noise<float>(8000);
  const Design next = butterworth(16, highpass(3000), rate);
  for (const std::size_t channels : {1U, 16U, 67U}) {
    for (const std::size_t fade : {0U, 1U, 333U}) {
      const std::vector<float> output =
          retuned(Filter<float>(e8(), channels, {.isa = GetParam()}), next, fade, input);
      EXPECT_GE(snr_db(last(reference(next, input), 2000), last(output, 2000)), 110);
    }
  }
}

TEST_P(Live, ANearbyDesignStartsWarm) {
  // This rings for thousands of frames, so a start from rest would be about 0 dB.
  const std::vector<float> input = noise<float>(20000);
  const Design next = butterworth(8, lowpass(41), rate);
  const std::vector<float> output =
      retuned(Filter<float>(butterworth(8, lowpass(40), rate), 1, {.isa = GetParam()}), next, 0, input);
  EXPECT_GE(snr_db(last(reference(next, input), 10000), last(output, 10000)), 35);
}

TEST_P(Live, TheSameDesignChangesNothing) {
  const std::vector<float> input = noise<float>(1700);
  Filter<float> filter(e8(), 17, {.isa = GetParam()});
  processed(filter, input, 17);
  Filter<float> twin = filter;
  filter.retune(e8(), 50);
  filter.retune(e16(), 50);
  filter.retune(e8(), 50);
  EXPECT_REFUSED(filter.retune(design_from_numbers({1e60, 0, 0, 1, 0, 0}), 50), "gain");
  EXPECT_REFUSED(filter.retune(std::vector<Design>(3), 50), "3 designs");
  EXPECT_FALSE(filter.is_retuning());
  EXPECT_EQ(processed(filter, input, 17), processed(twin, input, 17));
}

TEST_P(Live, RetuningOneChannelLeavesTheOthers) {
  std::vector<Design> designs(18, e16());
  Filter<float> filter(designs, {.isa = GetParam()});
  const std::vector<float> input = noise<float>(designs.size() * 500);
  processed(filter, input, 18);
  Filter<float> twin = filter;
  designs[2] = mixed_precision();
  filter.retune(designs, 100);
  std::vector<float> output = processed(filter, input, 18);
  std::vector<float> expected = processed(twin, input, 18);
  for (std::size_t c = 0; c < 18; ++c) {
    EXPECT_EQ(snr_db(channel_of(frames_of(expected, 18), c), channel_of(frames_of(output, 18), c)) > 110,
              c != 2)
        << c;
  }
  EXPECT_THAT(to_string(filter.plan(2)), testing::HasSubstr("f64 state"));
}

TEST(Retuning, DuringAFadeWaitsForItAndKeepsTheLatest) {
  const auto gain = [](double value) { return design_from_numbers({value, 0, 0, 1, 0, 0}); };
  const std::vector<float> ones(50, 1);
  Filter<float> filter(gain(1), 1);
  filter.retune(gain(3), 100);
  EXPECT_FLOAT_EQ(processed(filter, ones).back(), 2);
  filter.retune(gain(100), 100);
  filter.retune(gain(7), 100);
  Filter<float> copy = filter;
  for (Filter<float>* each : {&filter, &copy}) {
    for (const float level : {3.0F, 5.0F, 7.0F, 7.0F}) EXPECT_FLOAT_EQ(processed(*each, ones).back(), level);
  }
}

// Is told to stop, and joined, at the end of its scope. macOS 12 has no std::jthread.
class Thread {
 public:
  template <class Work>
  explicit Thread(Work work) : thread_([this, work] { work(stop_); }) {}
  ~Thread() {
    stop_ = true;
    thread_.join();
  }

 private:
  std::atomic<bool> stop_ = false;
  std::thread thread_;
};

TEST(Retuning, FromOtherThreadsWhileProcessing) {
  Filter<float> filter(e8(), 17);
  std::atomic<int> running = 2;
  const auto turn_knob = [&](double base_hz) {
    for (int step = 0; step < 60; ++step)
      filter.retune(butterworth(2 + step % 5, lowpass(base_hz + 50 * step), rate), 100);
    --running;
  };
  const Thread first([&](auto&) { turn_knob(500); });
  const Thread second([&](auto&) { turn_knob(5000); });
  const std::vector<float> input = noise<float>(std::size_t{17} * 32);
  std::vector<float> output(input.size());
  while (running > 0 || filter.is_retuning()) {
    ASSERT_EQ(heap_calls([&] { filter.process(interleaved(input.data(), 17, 32), frames_of(output, 17)); }),
              0U);
    for (const float sample : output) ASSERT_LT(std::abs(sample), 4);
  }
  EXPECT_EQ(filter.plan().stages.front().sections, 3U);
}

TEST(Retuning, IsWatchedFromOtherThreads) {
  Filter<float> filter(butterworth(2, lowpass(500), rate), 3, {.structure = Structure::cascade});
  const Thread audio([&](const std::atomic<bool>& stop) {
    std::vector<float> samples(48);
    for (; !stop; std::this_thread::yield()) filter.process(frames_of(samples, 3));
  });
  const Thread display([&](const std::atomic<bool>& stop) {
    while (!stop) {
      const Plan& plan = filter.plan(2);
      std::this_thread::yield();
      ASSERT_EQ(plan.stages.back().sections, 1U);
    }
  });
  for (int step = 1; step <= 20; ++step) {
    filter.retune(butterworth(2 + step % 3 * 2, lowpass(500), rate), 40);
    while (filter.is_retuning()) std::this_thread::yield();
    ASSERT_EQ(filter.plan().stages.size(), 1 + step % 3);
  }
}

TEST(Retuning, FromAnotherThreadWhileTheStateIsSet) {
  Filter<float> filter(eq::highpass(100, 0.7, rate), 2);
  std::atomic<bool> done = false;
  const Thread knob([&](auto&) {
    for (int step = 1; step <= 100; ++step) filter.retune(eq::highpass(100 + step, 0.7, rate), 20);
    done = true;
  });
  const std::vector<float> level(16, 1);
  std::vector<float> output(level.size());
  FilterState state;
  filter.save_state(state);
  const auto work = [&] {
    filter.reset(1);
    filter.start_steady(interleaved(level.data(), 2, 1));
    filter.save_state(state);
    filter.restore_state(state);
    filter.process(interleaved(level.data(), 2, 8), frames_of(output, 2));
  };
  while (!done) {
    ASSERT_EQ(heap_calls(work), 0U);
    ASSERT_LT(std::abs(output.back()), 1e-5);
  }
  filter.reset();
  Filter<float> fresh(eq::highpass(200, 0.7, rate), 2);
  EXPECT_EQ(processed(filter, level, 2), processed(fresh, level, 2));
}

TEST(Retuning, LeavesEachThreadThePlanThatItWasGiven) {
  for (const std::size_t threads : {1U, 70U}) {
    Filter<float> filter(e8(), 1);
    const double first_snr_db = filter.plan().predicted_snr_db;
    std::vector<const Plan*> given(threads);
    {
      // None is joined before all have started, so each has an identity of its own.
      std::deque<Thread> readers;
      for (const Plan*& plan : given)
        readers.emplace_back([&filter, to = &plan](auto&) { *to = &filter.plan(); });
    }
    for (const double hz : {100.0, 200.0, 300.0, 400.0}) {
      filter.retune(eq::lowpass(hz, 1, rate), 0);
      filter.reset();
      EXPECT_NE(filter.plan().predicted_snr_db, first_snr_db);
    }
    for (const Plan* plan : given) ASSERT_EQ(plan->predicted_snr_db, first_snr_db);
  }
}

TEST_P(Live, ASteadyStartIsSciPys) {
  const auto scipy = scipy_data("recordings.txt");
  const std::vector<double>& input = scipy.at("input");
  for (const std::string name : {"first_order", "odd", "band"}) {
    Filter<double> filter(design_from_numbers(scipy.at(name + "/sos")), 9, {.isa = GetParam()});
    const LaidOut<double> out(0, 9, input.size());
    filter.start_steady(fan_out(input.data(), 9, 1));
    filter.process(fan_out(input.data(), 9, input.size()), out.view);
    for (const std::size_t c : {0U, 8U})
      EXPECT_GE(snr_db(scipy.at(name + "/steady"), channel_of(out.view, c)), 170) << name;
  }
  EXPECT_REFUSED(
      Filter<double>(design_from_numbers({1, 0, 0, 1, -1, 0}), 1).start_steady(fan_out(input.data(), 1, 1)),
      "z = 1");
}

TEST_P(Live, ARestoredStateContinuesExactly) {
  const std::vector<float> input = noise<float>(1800);
  Filter<float> filter(mixed_precision(), 18, {.isa = GetParam()});
  Filter<float> other = filter;
  FilterState state;
  EXPECT_REFUSED(filter.restore_state(state), "not saved from");
  processed(filter, input, 18);
  filter.save_state(state);
  EXPECT_EQ(heap_calls([&] { filter.save_state(state); }), 0U);
  other.restore_state(state);
  EXPECT_EQ(processed(other, input, 18), processed(filter, input, 18));
  EXPECT_REFUSED(Filter<float>(mixed_precision(0.6), 18).restore_state(state), "not saved from");
}

TEST(Retuning, OneChannelKeepsTheLatestDesignsOfTheOthers) {
  const Design half = Design::from_sos({{0.5, 0, 0, 1, 0, 0}});
  const Design delay = Design::from_ba({0, 1}, {1});
  Filter<float> filter(e8(), 3);
  Filter<float> twin(std::vector<Design>{half, e8(), delay});
  filter.retune(0, half, 0);
  filter.retune(2, delay, 0);
  const std::vector<float> input = noise<float>(300);
  EXPECT_EQ(processed(filter, input, 3), processed(twin, input, 3));
  EXPECT_REFUSED(filter.retune(3, half, 0), "channel 3 does not exist");
}

TEST(ShortForms, MeanWhatTheLongOnesDo) {
  const std::vector<double> a{1, -0.5};
  const Design design = Design::from_sos({{1, 0, 0, 1, -0.5, 0}});
  for (const Design& other : {Design::from_ba({1}, {1, -0.5}), Design::from_ba({1}, a),
                              Design::from_ba(std::array{1.0}, {1, -0.5})})
    EXPECT_EQ(other.response(0, 1), design.response(0, 1));
  std::vector<float> samples{1, 0, 0};
  Filter<float>(design, 1).process(samples);
  EXPECT_THAT(samples, testing::ElementsAre(1, 0.5, 0.25));
  const RecordingStream<float> stream{
      1, 3, [&](std::size_t, std::span<float> room) { std::ranges::copy(samples, room.begin()); },
      [&](std::span<const float> output) { samples.assign(output.begin(), output.end()); }};
  filter_recording(design, stream);
  EXPECT_THAT(samples, testing::ElementsAre(1, 1, 0.75));
  // With more braces, they are spans.
  filter_recording({{design}}, stream);
  EXPECT_THAT(samples, testing::ElementsAre(1, 1.5, 1.5));
  const Design::Row row = design.sos().front();
  EXPECT_EQ(Design::from_sos({{{1, 0, 0, 1, -0.5, 0}}}), design);
  EXPECT_EQ(Design::from_sos({{row, row}}), Design::from_sos({row, row}));
}

TEST(Retune, ToTheWaitingDesignTakesTheLatestFade) {
  Filter<float> filter(e8(), 1);
  Filter<float> twin = filter;
  filter.retune(e16(), 48000);
  for (Filter<float>* each : {&filter, &twin}) each->retune(e16(), 10);
  filter.retune(0, e16(), 0);
  EXPECT_EQ(processed(filter, noise<float>(100)), processed(twin, noise<float>(100)));
  EXPECT_FALSE(filter.is_retuning());
}

}  // namespace
}  // namespace gyre::support
