#pragma once

#include <algorithm>
#include <string>

#include "support/signals.hpp"

namespace gyre::support {

// Feeds interleaved samples to a Decimator or an Interpolator, in calls whose frames repeat `blocks`.
template <class T, template <class> class Changer>
std::vector<T> changed(Changer<T>& changer, const BufferView<const T>& in,
                       const std::vector<std::size_t>& blocks) {
  constexpr bool is_down = std::is_same_v<Changer<T>, Decimator<T>>;
  const std::size_t channels = in.channels();
  std::vector<T> output(channels *
                        (is_down ? in.frames() / changer.factor() + 1 : in.frames() * changer.factor()));
  const BufferView<T> out = interleaved(output.data(), channels, output.size() / channels);
  std::size_t written = 0;
  for (std::size_t first = 0, call = 0; first < in.frames(); ++call) {
    const std::size_t frames = std::min(blocks[call % blocks.size()], in.frames() - first);
    if constexpr (is_down) {
      written +=
          changer.process(in.slice_frames(first, frames), out.slice_frames(written, out.frames() - written));
    } else {
      changer.process(in.slice_frames(first, frames), out.slice_frames(written, frames * changer.factor()));
      written += frames * changer.factor();
    }
    first += frames;
  }
  output.resize(channels * written);
  return output;
}

template <class T>
std::vector<T> one_in(std::size_t every, const std::vector<T>& samples, std::size_t first = 0) {
  std::vector<T> kept;
  for (std::size_t i = first; i < samples.size(); i += every) kept.push_back(samples[i]);
  return kept;
}

template <class T>
std::vector<T> with_zeros(std::size_t factor, const std::vector<T>& samples) {
  std::vector<T> stuffed(factor * samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) stuffed[i * factor] = samples[i];
  return stuffed;
}

// A half-band filter at the higher rate, in long double.
std::vector<double> run_half_band(const std::vector<double>& coefficients, const std::vector<float>& input);

// How a random design fares against the accuracy promise, at a random factor and in ragged blocks.
struct RateOutcome {
  std::uint64_t seed = 0;
  std::string name;
  Plan plan;
  double target_db = 0;
  double white_db = 0;
  double slow_db = 0;  // The worst of a constant, an offset and brown noise, in power and at the peak.

  bool kept_promise() const { return white_db >= target_db && slow_db >= target_db; }
};

// Even seeds decimate, and odd ones interpolate.
RateOutcome rate_survey(std::uint64_t seed);

}  // namespace gyre::support
