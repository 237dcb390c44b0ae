#pragma once

#include "support/trials.hpp"

namespace gyre::support {

// How one random design fares against the accuracy promise.
struct Outcome {
  std::uint64_t seed = 0;
  std::string name;
  Plan plan;
  double target_db = 0;
  bool needs_double = false;  // No plan in float keeps the promise.
  double lowest_db = 0;       // On white noise, in single frames, in short blocks and at 512 frames a call.
  std::size_t block = 0;      // For the other signals: one of those three.
  Margin constant = {};
  Margin offset = {};
  Margin brown = {};
  Margin tone = {};  // At the frequency where white noise left the most error.

  double slow_db() const { return std::min({constant.least_db(), offset.least_db(), brown.least_db()}); }
  bool kept_promise() const { return lowest_db >= target_db && slow_db() >= target_db; }
};

// The seed picks the design, the instruction set and the kind of kernel; one seed in four raises the target.
Outcome survey(std::uint64_t seed);

}  // namespace gyre::support
