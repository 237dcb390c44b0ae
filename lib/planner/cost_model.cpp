#include "planner/cost_model.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/lane_filter.hpp"
#include "kernels/time_filter.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

using kernels::lane_step;
using kernels::LaneCost;
using kernels::TimeCost;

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
  double cost = LaneCost::widening * conversions(stages, costs);
  for (const Plan::Stage& stage : stages) {
    const double section = LaneCost::section + (stage.carried ? LaneCost::carrying : 0);
    cost += (LaneCost::stage + section * static_cast<double>(stage.sections)) *
            (is_widened(stage, costs) ? 2 : 1);
  }
  return cost;
}

double time_cost(std::span<const Plan::Stage> stages, const CostModel& costs) {
  double cost = TimeCost::widening * conversions(stages, costs);
  if (costs.channels > costs.width) cost += TimeCost::scattering;
  for (const Plan::Stage& stage : stages) {
    const std::size_t width = is_widened(stage, costs) ? costs.width / 2 : costs.width;
    cost += TimeCost::stage(stage.sections, width, stage.carried);
  }
  return cost;
}

std::size_t spare_channels(const CostModel& costs) {
  const std::size_t spare = costs.channels % costs.width;
  return spare <= kernels::most_time_channels(costs.width) ? spare : 0;
}

}  // namespace

CostModel::CostModel(Precision sample_precision, std::size_t channel_count, Isa instruction_set)
    : sample(sample_precision),
      channels(channel_count),
      isa(instruction_set),
      width(kernels::traits_of(isa).width(sample == Precision::f32 ? sizeof(float) : sizeof(double))),
      fused(kernels::traits_of(isa).fuses) {}

CostModel CostModel::checked(Precision sample, std::size_t channels, std::optional<Isa> isa) {
  const Isa chosen = choose_isa(isa);
  require_channel_count("channels", channels);
  return {sample, channels, chosen};
}

std::size_t CostModel::longest_step() const {
  return spare_channels(*this) > 0 ? std::max(width, lane_step) : lane_step;
}

std::size_t CostModel::time_channels(std::span<const Plan::Stage> stages) const {
  const std::size_t spare = spare_channels(*this);
  const double along_time = static_cast<double>(spare) * time_cost(stages, *this);
  return along_time < lane_cost(stages, *this) + LaneCost::part_filled ? spare : 0;
}

double CostModel::cost(std::span<const Plan::Stage> stages) const {
  const std::size_t along_time = time_channels(stages);
  const std::size_t vectors = (channels - along_time + width - 1) / width;
  const double masking = (channels - along_time) % width == 0 ? 0 : LaneCost::part_filled;
  return static_cast<double>(vectors) * lane_cost(stages, *this) + masking +
         static_cast<double>(along_time) * time_cost(stages, *this);
}

}  // namespace gyre::detail
