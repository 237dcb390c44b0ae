#include "filter/level_heard.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/wide.hpp"

namespace gyre::detail {
namespace {

// These were found by trial, on audio and on offsets that step and drift; handover_test.cpp holds the cases.
// How near to where a stream began, as a share of that level, its first samples must stay; and later ones.
constexpr double first_nearness = 0.1;
constexpr double later_nearness = 0.4;
// Raises the variance of few samples, which may agree by chance.
constexpr double doubt_of_few = 40;
// Squared steps between samples that are so small a share of chance show a level that moves.
constexpr double share_of_chance = 0.22;
// A squared step of so many usual ones may be the start of a note; what is beyond counts so much as noise.
constexpr double usual_steps = 10;
constexpr double doubt_of_step = 20;

// Nothing of it, up to three standard errors, and nearly all of it far beyond them.
double beyond_chance(double value, double variance) {
  return value == 0 ? 0 : value * std::max(0.0, 1 - square(9 * variance / square(value)));
}

using Squares = std::array<double, kept_frames>;

double median(Squares values, std::size_t count) {
  std::nth_element(values.begin(), &values[count / 2], &values[count]);
  return values[count / 2];
}

// Too few samples say only whether the stream has stayed where it started.
double level_at_first(std::span<const PastSample> past, double start, double memory_frames) {
  const auto stays = [&](const PastSample& sample) {
    return std::abs(sample.value - start) <= first_nearness * std::abs(start);
  };
  return std::ranges::all_of(past, stays) ? start : start * std::exp(-past.back().age / memory_frames);
}

// For at least three samples, of at most 1.
double level_of_several(std::span<const PastSample> past, double start, double memory_frames) {
  const std::size_t last = past.size() - 1;
  const auto count = static_cast<double>(past.size());
  const double doubt = 1 + doubt_of_few / square(count - 1);
  double mean = 0;
  for (const PastSample& sample : past) mean += sample.value / count;
  double scatter = 0;
  for (const PastSample& sample : past) scatter += square(sample.value - mean) / (count - 1);
  // While the samples keep near what the stream began on, their mean is no chance. No step is sought under
  // audio: a few samples of a new note can look just like one.
  const bool keeps_near_start = scatter + square(mean - start) < square(later_nearness * start);
  const double steady = keeps_near_start ? std::lerp(mean, start, 1 / (count + 1))
                                         : beyond_chance(mean, doubt * scatter / count);

  // Samples of audio are as unlike their neighbours as any others. Those of a level that has moved are not,
  // once three of them show it.
  Squares steps{};
  for (std::size_t k = 0; k < last; ++k) steps[k] = square(past[k].value - past[k + 1].value);
  if (std::accumulate(steps.begin(), steps.end(), 0.0) >= share_of_chance * 2 * scatter * (count - 1))
    return steady;

  // What moves between the samples shows in how far each is from the line through its neighbours. The median
  // ignores a step.
  Squares bends{};
  for (std::size_t k = 1; k < last; ++k) {
    const double share = (past[k].age - past[k - 1].age) / (past[k + 1].age - past[k - 1].age);
    bends[k - 1] = square(past[k].value - std::lerp(past[k - 1].value, past[k + 1].value, share));
  }
  const double usual_step = median(steps, last);
  const double noise = 2 * doubt * median(bends, last - 1);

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
    variance += square(weight) * (noise + doubt_of_step * std::max(0.0, apart - usual_steps * usual_step));
  }
  return steady + beyond_chance(recent, variance);
}

}  // namespace

double level_heard(std::span<const PastSample> past, double start, double memory_frames) {
  if (past.size() < 3) return level_at_first(past, start, memory_frames);
  // Their squares might not fit a double.
  double scale = 0;
  for (const PastSample& sample : past) scale = std::max(scale, std::abs(sample.value));
  if (scale == 0) return 0;
  std::array<PastSample, kept_frames> scaled;
  for (std::size_t k = 0; k < past.size(); ++k) scaled[k] = {past[k].value / scale, past[k].age};
  return scale * level_of_several(std::span(scaled).first(past.size()), start / scale, memory_frames);
}

}  // namespace gyre::detail
