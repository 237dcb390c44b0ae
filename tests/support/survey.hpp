#pragma once

#include <gyre/gyre.hpp>

namespace gyre::support {

// How one random design fares against the accuracy promise.
struct Outcome {
  std::string name;
  Plan plan;
  double target_db = 0;
  double long_blocks_db = 0;  // At 512 frames a call.
  double lowest_db = 0;       // Over that, single frames, and ragged blocks.
  double settled_db = 0;      // How far the error on a constant input is below that input.

  bool kept_promise() const { return lowest_db >= target_db && settled_db >= target_db - 40; }
};

// The seed picks the design, the instruction set and the kind of kernel; one seed in four raises the target.
Outcome survey(std::uint64_t seed);

// The largest error over the last quarter of `frames` of a constant input, in dB below the input. Errors in
// the output's last two bits do not count: with a large gain at DC, float cannot do better.
// Infinite if the true output still swings by more than the input, and so has not settled.
double settled_error_db(const Design& design, Filter<float> filter, std::size_t frames, std::size_t block);

}  // namespace gyre::support
