#pragma once

#include <functional>
#include <span>
#include <vector>

#include <gyre/matrix.hpp>

#include "buffers/route.hpp"
#include "planner/realization.hpp"
#include "rate/anti_aliasing.hpp"

namespace gyre::detail {

// Which frames at the higher rate have an input, and which an output.
struct RateChange {
  Pace in() const { return {is_down ? 1 : factor}; }
  Pace out() const { return {is_down ? factor : 1}; }

  std::size_t factor;
  bool is_down;
};

// What some frames do: y = o q + h x, and then q = q + e q + k x.
struct StepMap {
  std::size_t frames;
  Matrix<Wide> e, k, o, h;
};

// A filter with a change of rate, as plain arithmetic. The kernels' tables are read off it.
//
// Its states come in pairs, and each pair hears only itself and those before it.
struct Recurrence {
  Recurrence(RateChange rate_change, std::vector<Stage> stages);
  Recurrence(RateChange rate_change, const HalfBand& filter);

  // So many frames, from the one `phase` into a cycle.
  StepMap step(std::size_t phase, std::size_t frames) const;
  // The live states at the start of a cycle, for a constant input of 1.
  std::vector<double> settled() const;

  RateChange change;
  std::size_t states = 0;
  std::size_t live_states = 0;  // Without one that only makes up a pair.
  std::size_t period;           // Of the states, on a constant.
  // The states are kept as they were so many frames before a step ends. For an interpolator whose steps are
  // whole cycles, that is just after an input, which then needs no multiplying.
  std::size_t lag = 0;
  // Takes the states through a frame, and returns its output.
  std::function<Wide(std::size_t phase, Wide input, Wide* state)> tick;
};

// Solves (shift - e) q = sum, for an e whose pairs of states are ordered as a Recurrence's are.
template <class Number, class Entry>
std::vector<Number> solve_by_pairs(Number shift, const Matrix<Entry>& e, std::vector<Number> sum) {
  for (std::size_t i = 0; i < sum.size(); i += 2) {
    for (std::size_t k = 0; k < i; ++k) {
      sum[i] += e(i, k) * sum[k];
      sum[i + 1] += e(i + 1, k) * sum[k];
    }
    const Number first = shift - e(i, i);
    const Number second = shift - e(i + 1, i + 1);
    const Number scale = Entry{1} / (first * second - e(i, i + 1) * e(i + 1, i));
    const Number upper = (second * sum[i] + e(i, i + 1) * sum[i + 1]) * scale;
    sum[i + 1] = (first * sum[i + 1] + e(i + 1, i) * sum[i]) * scale;
    sum[i] = upper;
  }
  return sum;
}

}  // namespace gyre::detail
