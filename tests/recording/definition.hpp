#pragma once

#include <cmath>
#include <limits>

#include "support/testing.hpp"

// What filter_recording() should give, and the ways to ask it.
namespace gyre::support {

inline std::vector<RecordingOptions> every_direction() {
  return {{}, {.steady_start = true}, {.zero_phase = true}};
}

inline std::vector<double> from_steady(const Design& design, std::vector<double> signal) {
  const double level = signal[0];
  for (double& sample : signal) sample -= level;
  signal = reference(design, signal);
  const double settled = level * design.response(0, 1).real();
  for (double& sample : signal) sample += settled;
  return signal;
}

// SciPy's sosfilt or sosfiltfilt, spelt out.
inline std::vector<double> whole_stretch(const Design& design, const std::vector<double>& x,
                                         const RecordingOptions& options) {
  if (!options.zero_phase) return options.steady_start ? from_steady(design, x) : reference(design, x);
  const std::size_t padding =
      std::min(options.padding_frames.value_or(3 * (design.order() + 1)), x.size() - 1);
  const auto beyond = [&](double end, double inner) {
    return std::array{2 * end - inner, inner, end}.at(static_cast<std::size_t>(options.padding_kind));
  };
  std::vector<double> signal;
  for (std::size_t k = padding; k > 0; --k) signal.push_back(beyond(x.front(), x[k]));
  for (const double sample : x) signal.push_back(sample);
  for (std::size_t k = 1; k <= padding; ++k) signal.push_back(beyond(x.back(), x[x.size() - 1 - k]));
  for (int pass = 0; pass < 2; ++pass) {
    signal = from_steady(design, signal);
    std::ranges::reverse(signal);
  }
  const auto skipped = static_cast<std::ptrdiff_t>(padding);
  return {signal.begin() + skipped, signal.end() - skipped};
}

// Each finite stretch of one channel by itself, and NaN between them.
template <class T>
std::vector<double> by_definition(const Design& design, const std::vector<T>& input,
                                  const RecordingOptions& options) {
  const auto is_finite = [](T sample) { return std::isfinite(sample); };
  std::vector<double> output(input.size(), std::numeric_limits<double>::quiet_NaN());
  for (auto first = input.begin(); (first = std::find_if(first, input.end(), is_finite)) != input.end();) {
    const auto end = std::find_if_not(first, input.end(), is_finite);
    std::ranges::copy(whole_stretch(design, {first, end}, options), output.begin() + (first - input.begin()));
    first = end;
  }
  return output;
}

// Minus infinity unless the NaNs are just where they should be.
template <class T>
double snr_around_gaps(std::vector<double> expected, std::vector<T> actual) {
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (std::isnan(expected[i]) && std::isnan(actual.at(i))) expected[i] = actual[i] = 0;
  }
  return expected == std::vector<double>(actual.begin(), actual.end()) ? INFINITY : snr_db(expected, actual);
}

template <class T>
std::vector<T> filtered(const Design& design, std::vector<T> samples, const RecordingOptions& options,
                        std::size_t channels = 1) {
  filter_recording(design, frames_of(samples, channels), frames_of(samples, channels), options);
  return samples;
}

// Through a stream of known length, whose output overwrites its input.
template <class T>
std::vector<T> streamed(const Design& design, std::vector<T> samples, const RecordingOptions& options,
                        std::size_t channels = 1) {
  auto next = samples.begin();
  const RecordingStream<T> stream{
      channels, samples.size() / channels,
      [&](std::size_t first, std::span<T> room) {
        std::copy_n(&samples.at(first * channels), room.size(), room.begin());
      },
      [&](std::span<const T> output) { next = std::ranges::copy(output, next).out; }};
  filter_recording<T>(std::span(&design, 1), stream, options);
  const std::size_t kept = (samples.size() / channels + options.decimate - 1) / options.decimate * channels;
  EXPECT_EQ(static_cast<std::size_t>(next - samples.begin()), kept);
  samples.resize(kept);
  return samples;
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
            if (!options.zero_phase && options.decimate == 1) {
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

}  // namespace gyre::support
