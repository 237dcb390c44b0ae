#include <cmath>
#include <cstdlib>
#include <system_error>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

template <class T>
std::vector<T> filtered(const Design& design, std::vector<T> samples, const RecordingOptions& options,
                        std::size_t channels = 1) {
  filter_recording(design, frames_of(samples, channels), frames_of(samples, channels), options);
  return samples;
}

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

// Gives `input` in ragged reads, with no word of its length.
template <class T>
std::vector<T> piped(const Design& design, const std::vector<T>& input, const RecordingOptions& options,
                     std::size_t channels = 1) {
  std::vector<T> output;
  Random random(3);
  std::span<const T> left = input;
  bool ended = false;
  const RecordingStream<T> stream{
      .channels = channels,
      .write =
          [&](std::span<const T> samples) { output.insert(output.end(), samples.begin(), samples.end()); },
      .read_next =
          [&](std::span<T> samples) {
            EXPECT_FALSE(std::exchange(ended, left.empty())) << "read past the end";
            if (!options.zero_phase) {
              EXPECT_EQ(output.size() + left.size(), input.size());
            }
            const std::size_t count =
                std::min({samples.size(), left.size(),
                          channels * static_cast<std::size_t>(random.log_uniform(1, 3000))});
            std::ranges::copy(left.first(count), samples.begin());
            left = left.subspan(count);
            return count / channels;
          }};
  EXPECT_EQ(filter_recording<T>(std::span(&design, 1), stream, options).frames, input.size() / channels);
  return output;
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
  setenv("TMPDIR", "/no/such/folder", 1);
  EXPECT_EQ(piped<float>(e8(), {1, 2, 3}, {.zero_phase = true, .buffer_bytes = 0}).size(), 3U);
  stream.read_next = [](std::span<float> /*samples*/) { return 1; };
  EXPECT_THAT([&] { filter_recording<float>(designs, stream, {.zero_phase = true, .buffer_bytes = 0}); },
              testing::ThrowsMessage<std::system_error>(testing::HasSubstr("/no/such/folder")));
  setenv("TMPDIR", before.c_str(), 1);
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

}  // namespace
}  // namespace gyre::support
