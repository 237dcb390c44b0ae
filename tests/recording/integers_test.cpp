#include "recording/definition.hpp"

namespace gyre::support {
namespace {

template <class T>
double full_scale() {
  return std::is_integral_v<T> ? 32768 : 1;
}

template <class In, class Out>
void expect_within_a_count(const Design& design, const RecordingOptions& options, int layout) {
  constexpr std::size_t channels = 9;
  constexpr std::size_t frames = 5000;
  std::vector<double> signal = noise<double>(frames);
  for (double& sample : signal) sample = std::round(8000 * sample) / 32768;
  const std::vector<double> expected = by_definition(design, signal, options);
  const LaidOut<In> in(layout, channels, frames);
  const LaidOut<Out> other(1 - layout, channels, frames);
  BufferView<Out> out = other.view;
  if constexpr (std::is_same_v<In, Out>) out = in.view;
  const auto sign = [](std::size_t c) { return c % 2 == 0 ? 1 : -1; };
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < frames; ++f)
      in.view(c, f) = static_cast<In>(sign(c) * signal[f] * full_scale<In>());
  }
  EXPECT_EQ(filter_recording(design, in.view, out, options).clip_count, 0U);
  double worst = 0;
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; f < frames; ++f)
      worst = worse(worst, 32768 * std::abs(out(c, f) / full_scale<Out>() - sign(c) * expected[f]));
  }
  EXPECT_LE(worst, std::is_integral_v<Out> ? 0.52 : 0.02);
}

// Rounding between the two passes of zero phase would miss by more. The small buffer is shorter than the
// ringing.
TEST(IntegerRecordings, AreRoundedOnce) {
  const Design design = butterworth(2, highpass(2000), rate);
  for (const RecordingOptions& options : {RecordingOptions{},
                                          {.zero_phase = true},
                                          {.zero_phase = true, .buffer_bytes = 20000},
                                          {.zero_phase = true, .buffer_bytes = 0}}) {
    for (const int layout : {0, 1})
      expect_within_a_count<std::int16_t, std::int16_t>(design, options, layout);
    expect_within_a_count<std::int16_t, float>(design, options, 0);
    expect_within_a_count<float, std::int16_t>(design, options, 1);
    expect_within_a_count<std::int16_t, double>(design, options, 1);
    expect_within_a_count<double, std::int16_t>(design, options, 0);
  }
}

TEST(IntegerRecordings, SaturateAndTurnGapsToZero) {
  const std::vector<float> input{0.125F, NAN, 0.5F, INFINITY, -0.5F};
  std::vector<std::int16_t> output(input.size());
  const RecordingReport report =
      filter_recording(design_from_numbers({1, 0, 0, 1, -0.5, 0}), interleaved(input.data(), 1, 5),
                       frames_of(output), {.zero_phase = true});
  EXPECT_THAT(output, testing::ElementsAre(16384, 0, 32767, 0, -32768));
  EXPECT_EQ(report.clip_count, 2U);
}

TEST(IntegerRecordings, MayBeStreams) {
  constexpr std::size_t channels = 70;
  std::vector<std::int16_t> input;
  for (const double sample : noise<double>(channels * 6000))
    input.push_back(static_cast<std::int16_t>(20000 * sample));
  const Design design = spike_band();
  for (RecordingOptions options : every_direction()) {
    std::vector<double> expected = by_definition(design, channel_of(frames_of(input, channels), 66), options);
    // The small buffer takes two readings.
    for (const auto& [threads, bytes] : {std::pair{1UL, 1UL << 26U}, {2, 1UL << 21U}, {2, 1UL << 16U}}) {
      options.threads = threads;
      options.buffer_bytes = bytes;
      for (std::vector<std::int16_t> output :
           {streamed(design, input, options, channels), piped(design, input, options, channels)})
        EXPECT_THAT(channel_of(frames_of(output, channels), 66),
                    testing::Pointwise(testing::DoubleNear(0.52), expected));
    }
  }
}

}  // namespace
}  // namespace gyre::support
