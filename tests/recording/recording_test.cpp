#include <cmath>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

template <class T>
std::vector<T> filtered(const Design& design, std::vector<T> samples, const RecordingOptions& options,
                        std::size_t channels = 1) {
  filter_recording(design, frames_of(samples, channels), frames_of(samples, channels), options);
  return samples;
}

TEST(Recordings, MatchSciPyInEveryMode) {
  const auto scipy = scipy_data("recordings.txt");
  const std::map<std::string, RecordingOptions> modes{
      {"/plain", {}},
      {"/steady", {.steady_start = true}},
      {"/zero_phase", {.zero_phase = true}},
      {"/five_frames", {.zero_phase = true}},
      {"/padding_0", {.zero_phase = true, .padding_frames = 0}},
      {"/padding_100", {.zero_phase = true, .padding_frames = 100, .buffer_bytes = 0}}};
  for (const std::string name : {"first_order", "odd", "band"}) {
    const Design design = design_from_numbers(scipy.at(name + "/sos"));
    for (const auto& [mode, options] : modes) {
      const std::vector<double>& expected = scipy.at(name + mode);
      const std::span<const double> input = std::span(scipy.at("input")).first(expected.size());
      EXPECT_GE(snr_db(expected, filtered<double>(design, {input.begin(), input.end()}, options)), 160)
          << name << mode;
      if (name != "band") {
        EXPECT_GE(snr_db(expected, filtered<float>(design, {input.begin(), input.end()}, options)), 110)
            << name << mode;
      }
    }
  }
}

TEST(Recordings, OfOneFrameOrNoneWork) {
  EXPECT_THAT(filtered<float>(butterworth(4, lowpass(1000), rate), {0.5}, {.zero_phase = true}),
              testing::ElementsAre(testing::FloatNear(0.5, 1e-5F)));
  EXPECT_THAT(filtered<float>(e8(), {}, {.zero_phase = true}), testing::IsEmpty());
  EXPECT_THAT(filtered<float>(e8(), {}, {.steady_start = true}), testing::IsEmpty());
}

// The definition, in one piece: no padding, and each pass from the steady state of its first sample.
std::vector<double> there_and_back(const Design& design, std::vector<double> signal) {
  for (int pass = 0; pass < 2; ++pass) {
    const double level = signal[0];
    for (double& sample : signal) sample -= level;
    signal = reference(design, signal);
    for (double& sample : signal) sample += level * design.response(0, 1).real();
    std::ranges::reverse(signal);
  }
  return signal;
}

TEST(Recordings, InPiecesAndOnThreadsAreTheSameAsInOne) {
  constexpr std::size_t channels = 150;
  const std::vector<float> input = noise<float>(channels * 7001);
  // The first forgets within a small buffer, and the second needs the three passes.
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
        EXPECT_GE(snr_db(there_and_back(design, {own.begin(), own.end()}),
                         channel_of(frames_of(output, channels), c)),
                  110);
      }
    }
  }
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

}  // namespace
}  // namespace gyre::support
