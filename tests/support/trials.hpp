#pragma once

#include <algorithm>

#include <gyre/gyre.hpp>

namespace gyre::support {

// Biquads in double, extended or double-double precision: rows in an unlucky order can ruin the first two.
std::vector<double> trusted_reference(const Design& design, const std::vector<float>& input);

// A signal, and the design's true response to it.
struct Trial {
  std::vector<float> input;
  std::vector<double> expected;
  bool starts_steady = false;
};

// From rest, so it holds the whole response to a step.
Trial constant_trial(const Design& design, std::uint64_t seed);
// Settled on a constant, however slow the design, which then swings slowly by 1e-6 to 1e-2 of itself.
Trial offset_trial(const Design& design, std::uint64_t seed);
Trial brown_trial(const Design& design, std::uint64_t seed);
// `frequency` is a fraction of the rate.
Trial tone_trial(const Design& design, double frequency);

// How far the error is below the input, or below the output if that is larger, in dB.
struct Margin {
  double rms_db = 0;
  double peak_db = 0;

  double least_db() const { return std::min(rms_db, peak_db); }
};

// One for each trial. They run side by side if the filter has channels enough.
std::vector<Margin> measure_margins(const Filter<float>& filter, std::span<const Trial> trials,
                                    std::size_t block);

}  // namespace gyre::support
