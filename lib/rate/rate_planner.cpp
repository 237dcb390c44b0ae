#include "rate/rate_planner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/checks.hpp"
#include "kernels/rate_lanes.hpp"
#include "kernels/rate_time.hpp"
#include "planner/error_model.hpp"
#include "planner/planner.hpp"
#include "rate/step_error.hpp"

namespace gyre::detail {
namespace {

Precision state_of(Arithmetic arithmetic) {
  return arithmetic == plain_f64 ? Precision::f64 : Precision::f32;
}

// Rates one system in each arithmetic that the options allow.
class Candidates {
 public:
  Candidates(const Recurrence& system, const FilterFacts& facts, const CostModel& costs)
      : system_(system), facts_(facts), costs_(costs) {}

  // The worst over the steps that will run.
  Plan plan(const RateLayout& layout, Arithmetic arithmetic, std::vector<Plan::Stage> shape) {
    for (Plan::Stage& stage : shape)
      stage = {stage.sections, state_of(arithmetic), arithmetic == carried_f32};
    constexpr double best = std::numeric_limits<double>::infinity();
    Plan plan{
        std::move(shape), costs_.isa, layout.lane_channels, layout.time_channels, true, best, best, true};
    const auto lower = [](double& figure, double other) {
      figure = std::isnan(other) ? -best : std::min(figure, other);
    };
    for (const auto& [channels, steps] : {std::pair(layout.lane_channels, layout.in_lanes),
                                          std::pair(layout.time_channels, layout.along_time)}) {
      for (const std::size_t frames : {steps.first_frames, steps.later_frames}) {
        if (channels == 0 || frames == 0) continue;
        const Prediction& prediction = predicted(frames)[arithmetic];
        lower(plan.predicted_snr_db, prediction.snr_db);
        lower(plan.predicted_offset_snr_db, prediction.offset_db);
      }
    }
    return plan;
  }

 private:
  const ForEachArithmetic<Prediction>& predicted(std::size_t frames) {
    for (const auto& [length, predictions] : known_) {
      if (length == frames) return predictions;
    }
    return known_.emplace_back(frames, predict_step(system_.step(0, frames), system_.change, facts_, costs_))
        .second;
  }

  const Recurrence& system_;
  const FilterFacts& facts_;
  const CostModel& costs_;
  std::vector<std::pair<std::size_t, ForEachArithmetic<Prediction>>> known_;
};

bool allows(const FilterOptions& options, const CostModel& costs, Arithmetic arithmetic) {
  if (arithmetic == plain_f64) return options.state != Precision::f32;
  return costs.sample == Precision::f32 && options.state != Precision::f64 &&
         options.carried != (arithmetic == plain_f32);
}

bool reaches(const Plan& plan, double db) {
  return std::min(plan.predicted_snr_db, plan.predicted_offset_snr_db) >= db;
}

// A section's state has 1 / (1 - a^2) of its input's power, and what rounds it passes on as an input would.
// The step's matrix does not show that, since it forms no such state.
double half_band_snr_db(const HalfBand& filter, const RateLayout& layout, const CostModel& costs,
                        Arithmetic arithmetic) {
  const double unit = arithmetic == plain_f64 ? unit_roundoff<double> : unit_roundoff<float>;
  // Measured, in roundings of the state, with that of the coefficient and a margin.
  const double roundings = (costs.fused ? 4 : 6) * (layout.time_channels > 0 ? 2 : 1);
  double power = 0;
  for (const double a : filter.coefficients) power += roundings / (1 - square(a)) / 2;
  return -10 * std::log10(rounding_variance * square(unit) * power);
}

SkippingPlan plan_half_band(const HalfBand& filter, bool is_down, const CostModel& costs,
                            Arithmetic arithmetic) {
  const Recurrence system({2, is_down}, filter);
  FilterFacts facts{{}, std::sqrt(0.5), 1};
  for (const double a : filter.coefficients) facts.poles.emplace_back(0, std::sqrt(a));
  const RateLayout layout(system, {}, costs, state_of(arithmetic));
  Candidates candidates(system, facts, costs);
  Plan plan = candidates.plan(layout, arithmetic, {{filter.coefficients.size()}});
  // The sections replace their states, so like carried ones they have no small increments to lose.
  if (arithmetic == plain_f32)
    plan.predicted_offset_snr_db = candidates.plan(layout, carried_f32, plan.stages).predicted_offset_snr_db;
  plan.predicted_snr_db =
      std::min(plan.predicted_snr_db, half_band_snr_db(filter, layout, costs, arithmetic));
  return {system, layout, plan, filter};
}

}  // namespace

std::vector<std::complex<double>> poles_of(const FactoredDesign& design) {
  std::vector<std::complex<double>> poles;
  for (const Factor& factor : design.factors) {
    for (const Root pole : factor.poles) {
      if (pole != Root()) poles.emplace_back(pole);
    }
  }
  return poles;
}

std::optional<SkippingPlan> plan_skipping(const Design& design, const RateChange& change,
                                          const CostModel& costs, const FilterOptions& options,
                                          double cost_to_beat) {
  const FactoredDesign factored = factorize(design);
  Group all(factored.factors.size());
  if (all.empty() || 2 * all.size() > kernels::most_rate_states || factored.gain.mantissa == 0) return {};
  std::iota(all.begin(), all.end(), 0);
  const ErrorModel model(factored, costs);
  const Grouping grouping(factored.factors);
  const FilterFacts facts{poles_of(factored), std::exp2(model.log2_rms_gain()),
                          std::abs(design.response(0, 1))};
  std::vector<std::size_t> counts = stage_counts(all.size());
  if (options.structure) counts = {options.structure == Structure::parallel ? 1 : counts.back()};

  std::optional<SkippingPlan> best;
  for (const std::size_t count : counts) {
    Realization arranged;
    for (RatedStage& stage : model.rate(grouping.split(all, count)))
      arranged.stages.push_back({std::move(stage.bank)});
    if (!std::ranges::all_of(arranged.stages, [](const Stage& stage) { return is_finite(stage.bank); }))
      continue;
    Recurrence system(change, arranged.stages);
    if (!change.is_down && change.factor <= kernels::rate_lane_step) system.lag = change.factor - 1;
    Candidates candidates(system, facts, costs);
    bool could_be_cheaper = false;
    // Where carrying is free, it comes first.
    for (const Arithmetic arithmetic : {carried_f32, plain_f32, plain_f64}) {
      if (!allows(options, costs, arithmetic) || (arithmetic != plain_f64 && !model.suits_float())) continue;
      RateLayout layout(system, arranged.stages, costs, state_of(arithmetic));
      const double cost = layout.cost(arithmetic == carried_f32);
      if (cost >= cost_to_beat) continue;
      could_be_cheaper = true;
      Plan plan = candidates.plan(layout, arithmetic, shape_of(arranged));
      if (!reaches(plan, aim_db(options, costs.sample))) continue;
      best = {system, std::move(layout), std::move(plan), {}};
      cost_to_beat = cost;
    }
    // More stages never cost less.
    if (!could_be_cheaper) break;
  }
  return best;
}

// The noisiest stages go to double first.
std::vector<SkippingPlan> plan_half_bands(const std::vector<HalfBand>& filters, bool is_down,
                                          const CostModel& costs, const FilterOptions& options) {
  const Arithmetic narrowest = options.state.value_or(costs.sample) == Precision::f32 ? plain_f32 : plain_f64;
  std::vector<SkippingPlan> stages;
  stages.reserve(filters.size());
  for (const HalfBand& filter : filters) stages.push_back(plan_half_band(filter, is_down, costs, narrowest));
  while (!options.state && !reaches(plan_of(stages), options.min_snr_db)) {
    const auto harm = [](const SkippingPlan& stage) {
      return std::pair(stage.plan.stages[0].state == Precision::f32, -stage.plan.predicted_offset_snr_db);
    };
    SkippingPlan& worst = *std::ranges::max_element(stages, {}, harm);
    if (!harm(worst).first) break;
    worst = plan_half_band(worst.half_band, is_down, costs, plain_f64);
  }
  if (const double best_db = plan_of(stages).predicted_snr_db; best_db < options.min_snr_db) {
    refuse("min_snr_db is ", options.min_snr_db, ", but the best possible for these half-band stages with ",
           to_string(costs.sample), " samples", options.state ? " and the forced state" : "", " is ",
           with_decimals(std::floor(best_db * 10) / 10, 1), " dB; lower it");
  }
  return stages;
}

Plan plan_of(const std::vector<SkippingPlan>& stages) {
  Plan whole = stages.front().plan;
  const auto sum_db = [](double a, double b) {
    return -10 * std::log10(std::pow(10, -a / 10) + std::pow(10, -b / 10));
  };
  for (const SkippingPlan& stage : std::span(stages).subspan(1)) {
    whole.stages.push_back(stage.plan.stages.front());
    whole.predicted_snr_db = sum_db(whole.predicted_snr_db, stage.plan.predicted_snr_db);
    whole.predicted_offset_snr_db = sum_db(whole.predicted_offset_snr_db, stage.plan.predicted_offset_snr_db);
  }
  return whole;
}

}  // namespace gyre::detail
