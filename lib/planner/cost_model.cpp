#include "planner/cost_model.hpp"

#include <algorithm>

namespace gyre::detail {
namespace {

constexpr std::size_t lane_step = 4;
// Masked copies to and from a tile, for a part-filled vector.
constexpr double partial_vector_cost = 5;
// Broadcast loads and the serial recurrence keep the time kernel off the multipliers' peak.
constexpr double time_kernel_slowdown = 1.3;

bool is_widened(const Plan::Stage& stage, const CostModel& costs) {
  return stage.state != costs.sample && costs.width > 1;
}

double conversions(std::span<const Plan::Stage> stages, const CostModel& costs) {
  double passes = 0;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    if (stages[i].state != costs.sample && (i == 0 || stages[i - 1].state == costs.sample)) ++passes;
  }
  return passes;
}

double lane_cost(std::span<const Plan::Stage> stages, const CostModel& costs) {
  double cost = 8 * conversions(stages, costs);
  for (const Plan::Stage& stage : stages) {
    cost += (3 + 4.75 * static_cast<double>(stage.sections)) * (is_widened(stage, costs) ? 2 : 1);
  }
  return cost;
}

double time_cost(std::span<const Plan::Stage> stages, const CostModel& costs) {
  double cost = 0.5 * conversions(stages, costs);
  for (const Plan::Stage& stage : stages) {
    const std::size_t width = is_widened(stage, costs) ? costs.width / 2 : costs.width;
    const std::size_t states = 2 * stage.sections;
    const std::size_t per_block = width + (states + width - 1) / width * (width + 4) + states;
    cost += time_kernel_slowdown * static_cast<double>(per_block) / static_cast<double>(width);
  }
  return cost;
}

std::size_t spare_channels(const CostModel& costs) {
  const std::size_t spare = costs.channels % costs.width;
  return spare <= costs.width / 2 ? spare : 0;
}

}  // namespace

std::size_t CostModel::longest_step() const {
  return spare_channels(*this) > 0 ? std::max(width, lane_step) : lane_step;
}

std::size_t CostModel::time_channels(std::span<const Plan::Stage> stages) const {
  const std::size_t spare = spare_channels(*this);
  const double along_time = static_cast<double>(spare) * time_cost(stages, *this);
  return along_time < lane_cost(stages, *this) + partial_vector_cost ? spare : 0;
}

double CostModel::cost(std::span<const Plan::Stage> stages) const {
  const std::size_t along_time = time_channels(stages);
  const std::size_t vectors = (channels - along_time + width - 1) / width;
  const double masking = (channels - along_time) % width == 0 ? 0 : partial_vector_cost;
  return static_cast<double>(vectors) * lane_cost(stages, *this) + masking +
         static_cast<double>(along_time) * time_cost(stages, *this);
}

}  // namespace gyre::detail
