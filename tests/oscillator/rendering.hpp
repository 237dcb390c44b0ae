#pragma once

#include <algorithm>
#include <cmath>

#include "support/testing.hpp"

namespace gyre::support {

template <class T>
std::vector<T> render(OscillatorBank<T>& bank, std::size_t frames) {
  std::vector<T> samples(frames * bank.voices());
  bank.render(frames_of(samples, bank.voices()));
  return samples;
}

// Up to cubic, with some segments far narrower than a sample.
inline Waveform random_wave(Random& random) {
  const int degree = random.integer(0, 3);
  std::vector<double> starts{0};
  for (int count = random.integer(0, 5); count > 0; --count) {
    starts.push_back(random.uniform(0.01, 0.9));
    if (random.integer(0, 1) == 0) starts.push_back(starts.back() + random.log_uniform(1e-7, 1e-2));
  }
  std::ranges::sort(starts);
  std::vector<Waveform::Segment> segments(starts.size());
  starts.push_back(1);
  for (std::size_t k = 0; k < segments.size(); ++k) {
    segments[k].start = starts[k];
    for (int c = 0; c <= degree; ++c)
      segments[k].coefficients[static_cast<std::size_t>(c)] =
          random.uniform(-1, 1) / std::pow(starts[k + 1] - starts[k], c);
  }
  return Waveform::from_segments(segments);
}

}  // namespace gyre::support
