#include "filter/level_heard.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace gyre::detail {
namespace {

double squared(double value) { return value * value; }

// Nothing of it, up to three standard errors, and nearly all of it far beyond them.
double beyond_chance(double value, double variance) {
  return value == 0 ? 0 : value * std::max(0.0, 1 - 9 * variance / squared(value));
}

}  // namespace

double level_heard(std::span<const PastSample> past, double memory_frames) {
  if (past.size() < 2) return 0;
  const std::size_t last = past.size() - 1;
  const auto count = static_cast<double>(past.size());
  double mean = 0;
  for (const PastSample& sample : past) mean += sample.value / count;
  double scatter = 0;
  for (const PastSample& sample : past) scatter += squared(sample.value - mean) / (count - 1);
  const double steady = beyond_chance(mean, scatter / count);

  // What moves between the samples shows in their differences. The median ignores a step.
  std::array<double, kept_frames> steps{};
  for (std::size_t k = 0; k < last; ++k) steps[k] = squared(past[k].value - past[k + 1].value);
  std::array<double, kept_frames> sorted = steps;
  std::nth_element(sorted.begin(), &sorted[last / 2], &sorted[last]);
  const double usual = sorted[last / 2];

  // Each sample stands for the time until halfway to its neighbours.
  double recent = 0;
  double variance = 0;
  double unheard = 1;
  for (std::size_t k = 0; k <= last; ++k) {
    const double until = k == last ? past[k].age : (past[k].age + past[k + 1].age) / 2;
    const double weight = unheard - std::exp(-until / memory_frames);
    unheard -= weight;
    recent += weight * (past[k].value - steady);
    // After a quiet spell, only close agreement with a neighbour tells a step from the start of a note.
    const double apart = std::min(steps[k == 0 ? 0 : k - 1], steps[std::min(k, last - 1)]);
    variance += squared(weight) * (2 * usual + 20 * std::max(0.0, apart - 10 * usual));
  }
  const double level = steady + beyond_chance(recent, variance);
  return std::isfinite(level) ? level : 0;
}

}  // namespace gyre::detail
