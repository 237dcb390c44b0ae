// RecordingOptions::decimate.
#include "recording/definition.hpp"
#include "support/rate_trials.hpp"

namespace gyre::support {
namespace {

TEST(DecimatedRecordings, KeepOneFrameInSoManyOfEveryLayout) {
  const Design design = chebyshev1(8, 0.05, lowpass(0.8), 20);
  for (RecordingOptions options : every_direction()) {
    for (const auto& [channels, frames, factor] :
         {std::array{1UL, 40001UL, 10UL}, {18, 2500, 3}, {3, 30, 4096}}) {
      options.decimate = factor;
      std::vector<float> input = noise<float>(frames);
      input[20] = input[21] = NAN;
      const std::vector<double> expected = one_in(factor, by_definition(design, input, options));
      for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
        LaidOut<float> in(layout, channels, frames);
        const LaidOut<float> out((layout * 5 + 1) % LaidOut<float>::layouts, channels, expected.size());
        for (std::size_t c = 0; c < channels; ++c) in.fill(c, input);
        EXPECT_EQ(filter_recording(design, in.view, out.view, options).frames, frames);
        for (const std::size_t c : {std::size_t{0}, std::size_t{channels} - 1})
          ASSERT_GE(snr_around_gaps(expected, channel_of(out.view, c)), 110) << layout << " by " << factor;
        EXPECT_TRUE(out.guards_are_intact());
      }
    }
  }
}

TEST(DecimatedRecordings, AreTheSameInPlaceOnThreadsAndFromStreams) {
  const std::vector<float> input = noise<float>(is_slow_build() ? 140001 : 400001);
  // The second rings for longer than the small buffer.
  for (const Design& design : {e8(), butterworth(2, lowpass(5), rate)}) {
    for (RecordingOptions options : every_direction()) {
      const std::vector<double> expected = one_in(37, by_definition(design, input, options));
      options.decimate = 37;
      options.threads = 2;
      options.buffer_bytes = 100000;
      std::vector<float> output(expected.size());
      filter_recording(design, interleaved(input.data(), 1, input.size()), frames_of(output), options);
      EXPECT_GE(snr_db(expected, output), 110);
      EXPECT_GE(snr_db(expected, streamed(design, input, options)), 110);
      EXPECT_GE(snr_db(expected, piped(design, input, options)), 110);
      options.buffer_bytes = RecordingOptions().buffer_bytes;
      output = input;
      filter_recording(design, frames_of(output), frames_of(output).slice_frames(0, expected.size()),
                       options);
      output.resize(expected.size());
      EXPECT_GE(snr_db(expected, output), 110);
    }
  }
}

TEST(DecimatedRecordings, RoundAndCountOnlyTheIntegersThatAreKept) {
  constexpr std::size_t channels = 16;
  const Design design = eq::peak(3000, 9, 1, rate);
  std::vector<std::int16_t> input;
  for (const float sample : noise<float>(channels * 9001))
    input.push_back(static_cast<std::int16_t>(sample * 30000));
  for (RecordingOptions options : every_direction()) {
    options.decimate = 4;
    std::vector<std::int16_t> output(channels * 2251);
    const RecordingReport report =
        filter_recording(design, frames_of(input, channels), frames_of(output, channels), options);
    double clipped = 0;
    for (std::size_t c = 0; c < channels; ++c) {
      const std::vector<std::int16_t> own = one_in(channels, input, c);
      const std::vector<double> expected =
          one_in(4, by_definition<double>(design, {own.begin(), own.end()}, options));
      for (std::size_t f = 0; f < expected.size(); ++f) {
        ASSERT_NEAR(output[f * channels + c], std::clamp(expected[f], -32768.0, 32767.0), 0.55);
        clipped += std::abs(expected[f] + 0.5) > 32768 ? 1 : 0;
      }
    }
    EXPECT_GT(clipped, 100);
    EXPECT_NEAR(static_cast<double>(report.clip_count), clipped, 2);
  }
}

TEST(DecimatedRecordings, RefuseAWrongFactorOrLength) {
  std::vector<float> in(101);
  std::vector<float> out(10);
  EXPECT_REFUSED(filter_recording(e8(), frames_of(in), frames_of(out), {.decimate = 10}), "must have 11");
  EXPECT_REFUSED(filter_recording(e8(), frames_of(in), frames_of(out), {.decimate = 0}), "decimate is 0");
  EXPECT_REFUSED(filter_recording(e8(), strided(in.data(), 2, 48, 48, 1), strided(in.data(), 2, 12, 12, 1),
                                  {.decimate = 4}),
                 "part-way through");
  EXPECT_REFUSED(streamed(e8(), in, {.decimate = 4097}), "decimate is 4097");
}

}  // namespace
}  // namespace gyre::support
