#include "recording/definition.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(Gaps);

// Noise on an offset. By its number, a channel is whole, dead, or has gaps of one of several kinds.
template <class T>
std::vector<T> channel_with_gaps(std::size_t channel, std::size_t frames) {
  std::vector<T> samples = noise<T>(frames, channel + 1);
  for (T& sample : samples) sample += 3;
  Random random(channel);
  const auto spoil = [&](int longest_stretch, int longest_gap) {
    for (std::size_t f = 0; (f += static_cast<std::size_t>(random.integer(1, longest_stretch))) < frames;) {
      for (int left = random.integer(1, longest_gap); left > 0 && f < frames; --left)
        samples[f++] = std::array<T, 4>{NAN, NAN, INFINITY, -INFINITY}.at(
            static_cast<std::size_t>(random.integer(0, 3)));
    }
  };
  switch (channel % 6) {
    case 0: spoil(300, 1); break;
    case 1: spoil(40, 3); break;
    case 2: break;
    case 3: spoil(400, 400); break;
    case 4: std::ranges::fill(samples, T(NAN)); break;
    default: samples.front() = samples.back() = NAN;
  }
  return samples;
}

template <class T>
void expect_each_stretch_alone(Isa isa, const std::vector<Design>& designs, std::size_t channels,
                               double least_db) {
  constexpr std::size_t frames = 700;
  int layout = 0;
  for (RecordingOptions options : every_direction()) {
    options.filter.isa = isa;
    std::vector<std::vector<double>> expected;
    expected.reserve(channels);
    for (std::size_t c = 0; c < channels; ++c)
      expected.push_back(
          by_definition(designs[c % designs.size()], channel_with_gaps<T>(c, frames), options));
    for (int round = 0; round < (options.zero_phase ? LaidOut<T>::layouts + 1 : 3); ++round, ++layout) {
      LaidOut<T> in(layout % LaidOut<T>::layouts, channels, frames);
      const LaidOut<T> other(1, channels, frames);
      const BufferView<T> out = layout >= 2 * LaidOut<T>::layouts || layout == 2 ? other.view : in.view;
      for (std::size_t c = 0; c < channels; ++c) in.fill(c, channel_with_gaps<T>(c, frames));
      filter_recording(designs, in.view, out, options);
      EXPECT_TRUE(in.guards_are_intact() && other.guards_are_intact());
      for (std::size_t c = 0; c < channels; ++c)
        ASSERT_GE(snr_around_gaps(expected[c], channel_of(out, c)), least_db)
            << "case " << layout << ", channel " << c;
    }
  }
}

TEST_P(Gaps, PartAChannelIntoRecordingsInEveryLayout) {
  const std::vector design{butterworth(4, lowpass(3000), rate)};
  for (const std::size_t channels : {1U, 2U, 18U})
    expect_each_stretch_alone<float>(GetParam(), design, channels, 120);
  expect_each_stretch_alone<double>(GetParam(), design, 7, 220);
}

// Neighbours of a lower order have idle states, and each has its own padding.
TEST_P(Gaps, PartChannelsThatHaveTheirOwnDesigns) {
  std::vector<Design> designs;
  designs.reserve(17);
  for (int c = 0; c < 17; ++c) designs.push_back(butterworth(1 + c % 5, lowpass(4000), rate));
  expect_each_stretch_alone<float>(GetParam(), designs, designs.size(), 120);
}

TEST(GapsInStreams, DoNotDependOnTheBufferOrTheReads) {
  constexpr std::size_t channels = 10;
  constexpr std::size_t frames = 2500;
  std::vector<float> input(channels * frames);
  for (std::size_t c = 0; c < channels; ++c) {
    const std::vector<float> own = channel_with_gaps<float>(c, frames);
    for (std::size_t f = 0; f < frames; ++f) input[f * channels + c] = own[f];
  }
  std::vector<RecordingOptions> all = every_direction();
  for (const std::size_t padding : {0U, 1U, 150U})
    all.push_back({.zero_phase = true, .padding_frames = padding});
  const Design design = butterworth(2, lowpass(4000), rate);
  for (RecordingOptions options : all) {
    // Read twice; read once with a look ahead; and held whole.
    for (const std::size_t room : {0U, 500U, 5000U}) {
      options.buffer_bytes = room * channels * sizeof(float);
      for (std::vector<float> output :
           {filtered(design, input, options, channels), streamed(design, input, options, channels),
            piped(design, input, options, channels)}) {
        for (const std::size_t c : {0U, 1U, 2U, 3U, 9U}) {
          ASSERT_GE(snr_around_gaps(by_definition(design, channel_with_gaps<float>(c, frames), options),
                                    channel_of(frames_of(output, channels), c)),
                    120)
              << "channel " << c << ", room " << room;
        }
      }
    }
  }
}

// The search for gaps, the kernels and the windows all cut at multiples of 16 frames.
TEST(GapsInMemory, MayLieAtAnyDistanceFromACut) {
  constexpr std::size_t channels = 64;
  constexpr std::size_t frames = 4400;
  const Design design = butterworth(2, lowpass(9000), rate);
  std::vector<float> input = noise<float>(channels * frames);
  for (std::size_t c = 0; c < channels; ++c) {
    for (const std::size_t cut : {256U, 2048U, 4096U}) input[(cut - 32 + c) * channels + c] = NAN;
  }
  for (const RecordingOptions& options : every_direction()) {
    std::vector<float> output = input;
    const RecordingReport report =
        filter_recording(design, frames_of(output, channels), frames_of(output, channels), options);
    EXPECT_EQ(report.fault_count, 3 * channels);
    for (std::size_t c = 0; c < channels; ++c) {
      ASSERT_GE(snr_around_gaps(by_definition(design, channel_of(frames_of(input, channels), c), options),
                                channel_of(frames_of(output, channels), c)),
                120)
          << c;
    }
  }
}

// From rest, the restart would ring at a thousand times the signal.
TEST(GapsInMemory, LeaveASmallSignalOnALargeOffsetSmall) {
  const Design design = butterworth(4, bandpass(0.5, 40), 1000);
  std::vector<float> input = noise<float>(60000);
  for (float& sample : input) sample = 20000 + 10 * sample;
  input[30000] = NAN;
  for (const RecordingOptions& options : {RecordingOptions{.steady_start = true}, {.zero_phase = true}}) {
    const std::vector<double> expected = by_definition(design, input, options);
    const std::vector<float> output = filtered(design, input, options);
    for (std::size_t f = 0; f < input.size(); ++f) {
      if (f == 30000) continue;
      ASSERT_NEAR(output[f], expected[f], 0.063) << "110 dB below the input, at frame " << f;
      ASSERT_LT(std::abs(output[f]), 20);
    }
  }
}

}  // namespace
}  // namespace gyre::support
