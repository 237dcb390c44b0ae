#include "rate/layout.hpp"

#include <algorithm>
#include <limits>

#include "base/aligned.hpp"
#include "kernels/half_band.hpp"
#include "kernels/rate_lanes.hpp"
#include "kernels/rate_time.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

using kernels::RateLaneCost;

// Measured, in vector operations a frame. Where the rate changes, such a vector goes through a tile both
// ways.
constexpr double part_filled_cost = 10;

// As few steps as can be, of nearly one length.
Stepping one_cycle(std::size_t factor, std::size_t most) {
  const std::size_t later = parts_of(factor, parts_of(factor, most));
  return {(factor - 1) % later + 1, later == factor ? 0 : later};
}

// For one frame of one channel.
double cost_along_time(const Recurrence& system, const Stepping& steps, std::size_t width) {
  const std::size_t frames = std::max(steps.first_frames, steps.later_frames);
  const std::size_t inputs = system.change.in().frames_before(frames);
  const std::size_t outputs = system.change.out().frames_before(frames);
  return kernels::RateTimeCost::step(inputs + system.states, parts_of(outputs + system.states, width)) /
         static_cast<double>(frames);
}

Stepping cheapest_along_time(const Recurrence& system, std::size_t width) {
  static_assert(2 * most_cycles_a_step >= kernels::rate_time_cycles_step);
  Stepping best = one_cycle(system.change.factor, kernels::rate_time_step);
  for (Stepping more{2 * system.change.factor, 0}; more.first_frames <= kernels::rate_time_cycles_step;
       more.first_frames *= 2) {
    if (cost_along_time(system, more, width) < cost_along_time(system, best, width)) best = more;
  }
  return best;
}

// The states of the stages before the one that holds this state.
std::uint32_t states_before_stage_of(std::size_t state, std::span<const Stage> stages) {
  std::size_t before = 0;
  for (const Stage& stage : stages.first(stages.size() - 1)) {
    if (before + 2 * stage.bank.sections.size() > state) break;
    before += 2 * stage.bank.sections.size();
  }
  return static_cast<std::uint32_t>(before);
}

}  // namespace

RateLayout::RateLayout(const Recurrence& system, std::span<const Stage> stages, const CostModel& costs,
                       Precision state)
    : width(state == costs.sample ? costs.width : std::max<std::size_t>(costs.width / 2, 1)),
      in_lanes(one_cycle(system.change.factor, kernels::rate_lane_step)) {
  // For one frame of one vector of states.
  auto each = static_cast<double>(system.states);
  double carrying = 0;
  if (!stages.empty()) {
    const std::size_t groups = parts_of(system.states, kernels::rate_lane_group);
    group = round_up(parts_of(system.states, groups), 2);
    double couplings = 0;
    for (std::size_t g = 1; g <= groups; ++g)
      couplings +=
          static_cast<double>(group) * coupled.emplace_back(states_before_stage_of(g * group - 1, stages));
    const auto rows = static_cast<double>(groups * group);
    const auto factor = static_cast<double>(system.change.factor);
    const double steps =
        static_cast<double>(parts_of(system.change.factor, kernels::rate_lane_step)) / factor;
    each =
        rows + (rows + 1) / factor + (RateLaneCost::step + RateLaneCost::update * rows + couplings) * steps;
    if (stages.size() == 1 && groups == 1)
      each -= (system.change.is_down ? RateLaneCost::plain_inputs : 1) * rows * steps;
    carrying = RateLaneCost::carrying * rows * steps;
  }
  if (state != costs.sample) each += RateLaneCost::widening;
  const double in_vector = each * static_cast<double>(costs.width) / static_cast<double>(width);

  const std::size_t spare = costs.channels % costs.width;
  if (spare > 0 && spare <= kernels::most_time_channels(costs.width)) {
    along_time = stages.empty() ? in_lanes : cheapest_along_time(system, width);
    const double apart = static_cast<double>(spare) *
                         (stages.empty() ? kernels::half_band_cost_along_time(system.live_states - 1, width)
                                         : cost_along_time(system, along_time, width));
    if (apart < in_vector + part_filled_cost) {
      time_channels = spare;
      plain_cost = apart;
    }
  }
  lane_channels = costs.channels - time_channels;
  const auto vectors = static_cast<double>(parts_of(lane_channels, costs.width));
  plain_cost += vectors * in_vector + (lane_channels % costs.width == 0 ? 0 : part_filled_cost);
  carrying_cost = vectors * carrying;
}

}  // namespace gyre::detail
