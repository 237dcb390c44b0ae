#include <cmath>
#include <cstdlib>
#include <cstring>
#include <system_error>
#include <thread>

#include "recording/definition.hpp"

namespace gyre::support {
namespace {

std::map<std::string, RecordingOptions> scipy_modes() {
  return {{"/plain", {}},
          {"/steady", {.steady_start = true}},
          {"/zero_phase", {.zero_phase = true}},
          {"/five_frames", {.zero_phase = true}},
          {"/padding_0", {.zero_phase = true, .padding_frames = 0}},
          {"/padding_100", {.zero_phase = true, .padding_frames = 100, .buffer_bytes = 0}}};
}

TEST(Recordings, MatchSciPyInEveryMode) {
  const auto scipy = scipy_data("recordings.txt");
  for (const std::string name : {"first_order", "odd", "band"}) {
    const Design design = design_from_numbers(scipy.at(name + "/sos"));
    for (const auto& [mode, options] : scipy_modes()) {
      const std::vector<double>& expected = scipy.at(name + mode);
      const std::span<const double> input = std::span(scipy.at("input")).first(expected.size());
      EXPECT_GE(snr_db(expected, filtered<double>(design, {input.begin(), input.end()}, options)), 160)
          << name << mode;
      EXPECT_GE(snr_db(expected, filtered<float>(design, {input.begin(), input.end()}, options)), 110)
          << name << mode;
    }
  }
}

TEST(Recordings, OfOneFrameOrNoneWork) {
  EXPECT_THAT(filtered<float>(butterworth(4, lowpass(1000), rate), {0.5}, {.zero_phase = true}),
              testing::ElementsAre(testing::FloatNear(0.5, 1e-5F)));
  EXPECT_THAT(filtered<float>(e8(), {}, {.zero_phase = true}), testing::IsEmpty());
  EXPECT_THAT(filtered<float>(e8(), {}, {.steady_start = true}), testing::IsEmpty());
}

TEST(Recordings, InPiecesAndOnThreadsAreTheSameAsInOne) {
  constexpr std::size_t channels = 150;
  const std::vector<float> input = noise<float>(channels * 7001);
  // The first forgets within a small buffer, and the second rings for longer.
  for (const Design& design : {butterworth(3, bandpass(3000, 12000), rate), e8()}) {
    for (const std::size_t buffer_bytes : {600'000U, 64'000'000U}) {
      double done = 0;
      const auto progress = [&](double fraction) { EXPECT_GT(fraction, std::exchange(done, fraction)); };
      std::vector<float> output = filtered(design, input,
                                           {.zero_phase = true,
                                            .padding_frames = 0,
                                            .threads = 3,
                                            .buffer_bytes = buffer_bytes,
                                            .progress = progress},
                                           channels);
      EXPECT_EQ(done, 1);
      for (const std::size_t c : {0U, 70U, 149U}) {
        const std::vector<float> own = channel_of(interleaved(input.data(), channels, 7001), c);
        EXPECT_GE(snr_db(by_definition(design, own, {.zero_phase = true, .padding_frames = 0}),
                         channel_of(frames_of(output, channels), c)),
                  110);
      }
    }
  }
}

TEST(Recordings, TheTestsOwnDefinitionMatchesSciPy) {
  const auto scipy = scipy_data("recordings.txt");
  for (const auto& [mode, options] : scipy_modes()) {
    const std::vector<double>& expected = scipy.at("band" + mode);
    std::vector<double> input = scipy.at("input");
    input.resize(expected.size());
    EXPECT_GE(snr_db(expected, by_definition(design_from_numbers(scipy.at("band/sos")), input, options)), 185)
        << mode;
  }
}

// Mono can only be cut along time. The second filter rings for longer than a thread's piece.
TEST(Recordings, CutAlongTimeKeepTheTargetInPlace) {
  std::vector<float> input = noise<float>(330001);
  input[66000] = input[200000] = NAN;
  const Design quick = butterworth(2, highpass(300), rate);
  for (const Design& design : {quick, butterworth(2, highpass(1), rate)}) {
    for (RecordingOptions options : every_direction()) {
      options.threads = 5;
      const std::vector<float> output = filtered(design, input, options);
      EXPECT_GE(snr_around_gaps(by_definition(design, input, options), output), 110);
      const std::vector<float> again = filtered(design, input, options);
      EXPECT_EQ(std::memcmp(again.data(), output.data(), output.size() * sizeof(float)), 0);
      // A quick filter's seams may even be exact, but the slow one's show that there were some.
      if (design == quick) continue;
      options.threads = 1;
      const std::vector<float> uncut = filtered(design, input, options);
      EXPECT_NE(std::memcmp(uncut.data(), output.data(), output.size() * sizeof(float)), 0) << "never cut";
    }
  }
}

TEST(Recordings, StreamsOnThreadsMayOverwriteTheirInput) {
  const Design design = butterworth(2, highpass(300), rate);
  const std::vector<float> input = noise<float>(3 * 400000UL);
  for (RecordingOptions options : every_direction()) {
    const std::vector<float> expected = filtered(design, input, options, 3);
    double done = 0;
    options.threads = 2;
    options.progress = [&, caller = std::this_thread::get_id()](double fraction) {
      EXPECT_GT(fraction, std::exchange(done, fraction));
      EXPECT_EQ(std::this_thread::get_id(), caller);
    };
    EXPECT_GE(snr_db(expected, streamed(design, input, options, 3)), 120);
    EXPECT_EQ(done, 1);
  }
}

TEST(Recordings, OnThreadsStopWhenTheCallerThrows) {
  const auto cancel = [](double /*fraction*/) { throw Error("cancelled"); };
  const std::vector<float> input(1'200'000);
  EXPECT_REFUSED(filtered(e8(), input, {.threads = 2, .progress = cancel}), "cancelled");
  EXPECT_REFUSED(streamed(e8(), input, {.threads = 2, .progress = cancel}), "cancelled");
}

TEST(Recordings, RefuseASteadyStartThatDoesNotExistBeforeWriting) {
  std::vector<Design> designs(40, e8());
  designs.back() = design_from_numbers({1, 0, 0, 1, -1, 0});
  std::vector<float> samples(40 * 50UL, 1);
  const BufferView<float> view = strided(samples.data(), 40, 50, 50, 1);
  EXPECT_REFUSED(filter_recording(designs, view, view, {.steady_start = true}), "z = 1");
  EXPECT_THAT(samples, testing::Each(1));
  filter_recording(designs, view, view);
  EXPECT_EQ(samples.back(), 50);
}

TEST(Recordings, RecoverFromAnOverflowAndCountIt) {
  std::vector<float> samples = noise<float>(600000);
  samples[1000] = 3e38F;
  const RecordingReport report =
      filter_recording(design_from_numbers({1, 0, 0, 1, -1.9, 0.95}), frames_of(samples), frames_of(samples),
                       {.filter = {.state = Precision::f32}});
  EXPECT_EQ(report.fault_count, 1U);
  EXPECT_FALSE(report.first_non_finite);
  EXPECT_TRUE(std::isfinite(samples.back()));
}

TEST(Recordings, OfUnknownLengthMatchSciPy) {
  const auto scipy = scipy_data("recordings.txt");
  for (const std::string name : {"first_order", "odd", "band"}) {
    for (const auto& [mode, options] : scipy_modes()) {
      const std::vector<double>& expected = scipy.at(name + mode);
      std::vector<double> input = scipy.at("input");
      input.resize(expected.size());
      EXPECT_GE(snr_db(expected, piped(design_from_numbers(scipy.at(name + "/sos")), input, options)), 160)
          << name << mode;
    }
  }
}

TEST(Recordings, OfUnknownLengthMayEndAnywhere) {
  // The buffer holds 200 frames. The first design forgets within that, and the second needs a temporary file.
  for (const Design& design : {butterworth(2, lowpass(12000), rate), e8()}) {
    for (const std::size_t padding : {0UL, 9UL, 250UL, ~0UL}) {
      const RecordingOptions options{
          .zero_phase = true, .padding_frames = padding, .buffer_bytes = 200 * 3 * sizeof(float)};
      EXPECT_THAT(piped<float>(design, {}, options, 3), testing::IsEmpty());
      for (std::size_t frames = 1; frames < 420; frames += padding < 10 && design != e8() ? 1 : 37) {
        const std::vector<float> input = noise<float>(3 * frames);
        const std::vector<float> output = piped(design, input, options, 3);
        ASSERT_EQ(output.size(), input.size());
        ASSERT_GE(snr_db(filtered(design, input, options, 3), output), 110)
            << frames << " frames, padding " << padding;
      }
    }
  }
}

TEST(Recordings, OfUnknownLengthNameWhatIsWrong) {
  const std::vector<Design> designs{e8()};
  RecordingStream<float> stream{.channels = 2,
                                .write = [](std::span<const float> /*samples*/) { FAIL(); },
                                .read_next = [](std::span<float> samples) { return samples.size(); }};
  EXPECT_REFUSED(filter_recording<float>(designs, stream), "frames, not samples");
  const char* given = std::getenv("TMPDIR");
  const std::string before = given == nullptr ? "" : given;
  set_environment("TMPDIR", "/no/such/folder");
  EXPECT_EQ(piped<float>(e8(), {1, 2, 3}, {.zero_phase = true, .buffer_bytes = 0}).size(), 3U);
  stream.read_next = [](std::span<float> /*samples*/) { return 1; };
  EXPECT_THAT([&] { filter_recording<float>(designs, stream, {.zero_phase = true, .buffer_bytes = 0}); },
              testing::ThrowsMessage<std::system_error>(testing::HasSubstr("/no/such/folder")));
  set_environment("TMPDIR", before);
  stream.read = [](std::size_t /*first*/, std::span<float> /*samples*/) {};
  EXPECT_REFUSED(filter_recording<float>(designs, stream), "both read and read_next");
}

TEST(Recordings, ANanSpoilsOneSampleAndIsLocated) {
  for (const bool zero_phase : {false, true}) {
    std::vector<float> samples = noise<float>(2 * 100000UL);
    samples[2 * 70000 + 1] = NAN;
    samples[2 * 90000UL] = INFINITY;
    const RecordingReport report =
        filter_recording(e8(), frames_of(samples, 2), frames_of(samples, 2), {.zero_phase = zero_phase});
    const RecordingReport::Position first = report.first_non_finite.value_or(RecordingReport::Position{});
    EXPECT_EQ(first.channel, 1U);
    EXPECT_EQ(first.frame, 70000U);
    EXPECT_GE(report.fault_count, 2U);
    EXPECT_EQ(std::ranges::count_if(samples, [](float sample) { return !std::isfinite(sample); }), 2);
  }
}

TEST(Recordings, StreamsTakeADesignForEachChannelAndStopWhenTheyThrow) {
  const std::vector<Design> designs{Design(), design_from_numbers({2, 0, 0, 1, 0, 0})};
  std::vector<float> output;
  RecordingStream<float> stream{
      2, 2, [](std::size_t /*first*/, std::span<float> samples) { std::ranges::fill(samples, 1.0F); },
      [&](std::span<const float> samples) { output.insert(output.end(), samples.begin(), samples.end()); }};
  filter_recording<float>(designs, stream);
  EXPECT_THAT(output, testing::ElementsAre(1, 2, 1, 2));
  stream.channels = 200;
  EXPECT_REFUSED(filter_recording<float>(designs, stream), "2 designs");
  stream.write = [](std::span<const float> /*samples*/) { throw Error("disk full"); };
  EXPECT_REFUSED(filter_recording<float>(std::span(designs).first(1), stream, {.threads = 2}), "disk full");
}

TEST(Recordings, OfUnknownLengthTakeRoomOnlyAsTheyCome) {
  const std::vector<float> input = noise<float>(1000);
  const RecordingOptions options{.zero_phase = true, .padding_frames = SIZE_MAX, .buffer_bytes = SIZE_MAX};
  EXPECT_GE(snr_db(by_definition(e8(), input, options), piped(e8(), input, options)), 110);
}

TEST(Recordings, InZeroPhaseKeepThePromiseOnAnOffsetUnderABoost) {
  std::vector<float> input = noise<float>(30000);
  for (std::size_t f = 0; f < input.size(); ++f)
    input[f] =
        static_cast<float>(1013.25 + 0.02 * std::sin(0.001 * static_cast<double>(f)) + 0.005 * input[f]);
  for (const double gain_db : {12, 18, 24}) {
    const Design design = eq::peak(1000, gain_db, 1, rate);
    const std::vector<double> expected = by_definition(design, input, {.zero_phase = true});
    const std::vector<float> output = filtered(design, input, {.zero_phase = true});
    double peak = 0;
    for (std::size_t f = 0; f < input.size(); ++f) peak = worse(peak, std::abs(output[f] - expected[f]));
    EXPECT_GE(20 * std::log10(1013.25 / peak), 110) << gain_db;
  }
}

TEST(Recordings, CountAnOverflowInTheBackwardPass) {
  // Each pass gains about 400 at the resonance, so only the second overflows.
  std::vector<float> samples(3000);
  for (std::size_t f = 1000; f < 2000; ++f) samples[f] = 1e35F * std::sin(0.2255F * static_cast<float>(f));
  EXPECT_GT(filter_recording(design_from_numbers({4, 0, 0, 1, -1.9, 0.95}), frames_of(samples),
                             frames_of(samples), {.filter = {.state = Precision::f32}, .zero_phase = true})
                .fault_count,
            0U);
}

TEST(RecordingPaddings, AreEvenOrConstantAtEndsAndGaps) {
  std::vector<float> input = noise<float>(3000);
  input[1000] = input[1010] = NAN;
  for (const Padding padding : {Padding::even, Padding::constant}) {
    for (const std::size_t frames : {27U, 400U}) {
      const RecordingOptions options{.zero_phase = true, .padding_frames = frames, .padding_kind = padding};
      EXPECT_GE(snr_around_gaps(by_definition(e8(), input, options), filtered(e8(), input, options)), 110);
    }
  }
}

TEST(NarrowPieces, AreFilteredInDoubleByACopyOfTheFilter) {
  const RecordingOptions options{.zero_phase = true};
  std::vector<float> input = noise<float>(9000);
  input[4000] = NAN;
  std::vector<std::int16_t> integers(input.size(), 16384);
  for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
    const PieceFilter<double> planned(e8(), 19, options);
    PieceFilter<double> filter = planned;
    LaidOut<float> in(layout, 19, input.size());
    const LaidOut<double> out(layout, 19, input.size());
    for (std::size_t c = 0; c < 19; ++c) in.fill(c, input);
    EXPECT_EQ(filter.filter(RecordingPiece<float>{in.view}, out.view, {}).fault_count, 19U);
    for (const std::size_t c : {0U, 18U})
      EXPECT_GE(snr_around_gaps(by_definition(e8(), input, options), channel_of(out.view, c)), 190);
    filter.filter(RecordingPiece<std::int16_t>{fan_out(integers.data(), 19, integers.size())}, out.view, {});
    EXPECT_NEAR(out.view(18, 100), std::norm(e8().response(0, 1)) / 2, 1e-10);
  }
}

// On one channel these are one stage in double, whose sections all but cancel.
TEST(RecordingPaddings, TurnRoundAccuratelyAtHighOrders) {
  std::vector<float> input = noise<float>(3000);
  input[1500] = NAN;
  for (const Design& design : {butterworth(40, lowpass(0.4), 2), butterworth(36, highpass(0.4), 2),
                               bessel(24, lowpass(0.4), 2), bessel(32, lowpass(0.4), 2)}) {
    const RecordingOptions options{.zero_phase = true};
    EXPECT_GE(snr_around_gaps(by_definition(design, input, options), filtered(design, input, options)), 110);
  }
}

}  // namespace
}  // namespace gyre::support
