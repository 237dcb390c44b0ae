#include "planner/planner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/checks.hpp"
#include "planner/error_model.hpp"

namespace gyre::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
// The model gives an expected power; one design on one stretch of noise scatters around it.
constexpr double safety_margin_db = 2;

double snr_db(const RoundingError& error) {
  return -10 * std::log10(error.on_white_noise()) - safety_margin_db;
}
double offset_db(const RoundingError& error) { return -10 * std::log10(error.peak_on_slow_signals()); }
double lesser_db(const RoundingError& error) { return std::min(snr_db(error), offset_db(error)); }

Arithmetic arithmetic_of(const Plan::Stage& stage) {
  if (stage.state == Precision::f64) return plain_f64;
  return stage.carried ? carried_f32 : plain_f32;
}

// An arithmetic for each stage of a structure.
struct Choice {
  std::vector<Plan::Stage> shape;
  RoundingError error;
  double cost = infinity;
};

// With no stages, it is worse than any other.
struct Candidate : Choice {
  std::vector<RatedStage> stages;
};

class Search {
 public:
  Search(const FactoredDesign& design, const CostModel& costs, const FilterOptions& options, Sweeps sweeps)
      : costs_(costs),
        options_(options),
        model_(design, costs, sweeps),
        grouping_(design.factors),
        all_(design.factors.size()),
        aim_db_(aim_db(options, costs.sample)) {
    std::iota(all_.begin(), all_.end(), 0);
    require_gain_in_range();
  }

  // With nothing to predict, this is the safest structure that the options allow.
  Candidate without_promise() {
    const std::size_t count = options_.structure == Structure::parallel ? 1 : all_.size();
    const std::vector<RatedStage> stages = rate(grouping_.split(all_, count));
    for (const RatedStage& stage : stages) {
      if (!is_finite(stage.bank)) refuse_parallel();
    }
    return {uniform(stages, options_.state.value_or(Precision::f64), options_.carried.value_or(true)),
            stages};
  }

  Candidate cheapest() {
    std::vector<std::size_t> counts = stage_counts(all_.size());
    if (options_.structure) counts = {options_.structure == Structure::parallel ? 1 : counts.back()};
    for (const std::size_t count : counts) consider(grouping_.split(all_, count), 0);
    if (!options_.structure && !options_.state && all_.size() > 1 && is_widened(cheapest_))
      consider_apart(counts);

    if (options_.min_snr_db > highest_float_target_db && costs_.sample == Precision::f32) refuse_target();
    if (!cheapest_.stages.empty()) return cheapest_;
    if (finest_.stages.empty() || snr_db(finest_.error) < options_.min_snr_db) refuse_target();
    return finest_;
  }

 private:
  std::vector<RatedStage> rate(const std::vector<Group>& groups) const {
    return model_.rate(groups.empty() ? std::vector<Group>(1) : groups);
  }

  void total_up(const std::vector<RatedStage>& stages, Choice& choice) const {
    choice.error = {};
    for (std::size_t i = 0; i < stages.size(); ++i) {
      choice.error += stages[i].error[arithmetic_of(choice.shape[i])];
      const bool ends_pass = i + 1 == stages.size() || choice.shape[i + 1].state == Precision::f32;
      if (choice.shape[i].state != costs_.sample && ends_pass) choice.error += stages[i].narrowing;
    }
    choice.cost = costs_.cost(choice.shape);
  }

  Choice uniform(const std::vector<RatedStage>& stages, Precision state, bool carried) const {
    Choice choice;
    for (const RatedStage& stage : stages)
      choice.shape.push_back({stage.members.size(), state, carried && state == Precision::f32});
    total_up(stages, choice);
    return choice;
  }

  // Moves to double the float stage that does the most harm to whichever figure falls short.
  bool widen_worst(const std::vector<RatedStage>& stages, Choice& choice) const {
    const bool noisy = snr_db(choice.error) < aim_db_;
    std::optional<std::size_t> worst;
    const auto harm = [&](std::size_t i) {
      const RoundingError& error = stages[i].error[arithmetic_of(choice.shape[i])];
      return noisy ? error.on_white_noise() : error.peak_on_slow_signals();
    };
    for (std::size_t i = 0; i < stages.size(); ++i) {
      if (choice.shape[i].state == Precision::f32 && (!worst || harm(i) > harm(*worst))) worst = i;
    }
    if (!worst) return false;
    choice.shape[*worst] = {choice.shape[*worst].sections, Precision::f64};
    total_up(stages, choice);
    return true;
  }

  Precision narrowest() const { return options_.state.value_or(costs_.sample); }

  // Carrying costs so little beside a further pass that the float stages all do it, or none.
  Choice widened_as_needed(const std::vector<RatedStage>& stages, bool carried) const {
    Choice choice = uniform(stages, narrowest(), carried);
    while (lesser_db(choice.error) < aim_db_ && !options_.state && widen_worst(stages, choice)) {
    }
    return choice;
  }

  bool is_widened(const Choice& choice) const {
    return std::ranges::any_of(choice.shape, [&](Plan::Stage stage) { return stage.state != costs_.sample; });
  }

  // Only the target on white noise is ever a reason to refuse, so that comes first.
  std::pair<double, double> fineness(const RoundingError& error) const {
    return {std::min(snr_db(error), options_.min_snr_db), lesser_db(error)};
  }

  void offer(const std::vector<RatedStage>& stages, const Choice& choice) {
    if (lesser_db(choice.error) >= aim_db_) {
      if (choice.cost < cheapest_.cost) cheapest_ = {choice, stages};
    } else if (snr_db(choice.error) > -infinity &&
               (finest_.stages.empty() || fineness(choice.error) > fineness(finest_.error))) {
      finest_ = {choice, stages};
    }
  }

  // Rates a grouping, unless it is sure to cost too much. The first `wide_groups` are known to need double.
  void consider(const std::vector<Group>& groups, std::size_t wide_groups) {
    std::vector<Plan::Stage> at_best;
    at_best.reserve(groups.size());
    for (const Group& group : groups)
      at_best.push_back({group.size(), at_best.size() < wide_groups ? Precision::f64 : narrowest()});
    if (costs_.cost(at_best) >= cheapest_.cost) return;

    const std::vector<RatedStage> stages = rate(groups);
    has_repeated_pole_ =
        std::ranges::any_of(stages, [](const RatedStage& stage) { return !is_finite(stage.bank); });
    for (const bool carried : {false, true}) {
      if (carried == options_.carried.value_or(carried)) offer(stages, widened_as_needed(stages, carried));
    }
    // One pass in double can cost less than several that take turns with float.
    if (!options_.state) offer(stages, uniform(stages, Precision::f64, false));
  }

  // Keeps the sections that need double out of the other stages, which then stay float. The full cascade
  // shows which need it on their own account.
  void consider_apart(const std::vector<std::size_t>& counts) {
    const std::vector<RatedStage> cascade = rate(grouping_.split(all_, all_.size()));
    const Choice choice = widened_as_needed(cascade, options_.carried.value_or(true));
    Group hard;
    Group easy;
    for (std::size_t i = 0; i < cascade.size(); ++i)
      (choice.shape[i].state == Precision::f64 ? hard : easy).push_back(cascade[i].members.front());
    if (hard.empty() || easy.empty()) return;
    for (const std::size_t count : counts) {
      // Double is so much finer that the hard sections get by with half of their share of the stages.
      std::vector<Group> groups = grouping_.split(hard, (count * hard.size() / all_.size() + 2) / 2);
      const std::size_t wide_groups = groups.size();
      for (Group& group : grouping_.split(easy, count)) groups.push_back(std::move(group));
      consider(groups, wide_groups);
      if (count >= easy.size()) break;
    }
  }

  void require_gain_in_range() const {
    // In bits, with room to spare in the exponent for signals that are not at full scale.
    const double range = costs_.sample == Precision::f32 ? 100 : 800;
    const double log2_gain =
        model_.log2_peak_gain() > range ? model_.log2_peak_gain() : model_.log2_rms_gain();
    if (std::abs(log2_gain) <= range) return;
    const double db_per_bit = 20 * std::log10(2.0);
    refuse("the filter's gain is ", with_decimals(log2_gain * db_per_bit, 0), " dB, beyond the +-",
           with_decimals(range * db_per_bit, 0), " dB that ", to_string(costs_.sample),
           " samples can carry; rescale it");
  }

  [[noreturn]] static void refuse_parallel() {
    refuse("the design has a repeated pole, so it has no parallel form; leave the structure to the planner");
  }

  [[noreturn]] void refuse_target() const {
    const Candidate& best = cheapest_.stages.empty() ? finest_ : cheapest_;
    if (best.stages.empty() && options_.structure == Structure::parallel && has_repeated_pole_)
      refuse_parallel();
    if (best.stages.empty() && options_.state == Precision::f32)
      refuse(
          "the state is forced to f32, which cannot hold this design's gains; rescale it, or leave the state "
          "to the planner");
    const bool is_float = costs_.sample == Precision::f32;
    double best_db = -infinity;
    if (!best.stages.empty()) best_db = snr_db(best.error);
    if (is_float) best_db = std::min(best_db, highest_float_target_db);
    const bool forced = options_.structure || options_.state || options_.carried.has_value();
    refuse("min_snr_db is ", options_.min_snr_db, ", but the best possible for this design with ",
           to_string(costs_.sample), " samples", forced ? " and the forced options" : "", " is ",
           with_decimals(std::floor(best_db * 10) / 10, 1), " dB; lower it", forced ? ", force less" : "",
           is_float ? ", or use f64 samples" : "");
  }

  CostModel costs_;
  FilterOptions options_;
  ErrorModel model_;
  Grouping grouping_;
  Group all_;
  double aim_db_;
  bool has_repeated_pole_ = false;  // In the last grouping that was rated.
  Candidate cheapest_;              // Of those that reach the aim.
  Candidate finest_;                // Of the rest.
};

void require_valid(const FilterOptions& options, const CostModel& costs) {
  require_non_negative("min_snr_db", options.min_snr_db);
  if (options.state == Precision::f32 && costs.sample == Precision::f64) {
    refuse(
        "the state is forced to f32, but the samples are f64; use f32 samples, or leave the state to the "
        "planner");
  }
}

}  // namespace

double aim_db(const FilterOptions& options, Precision sample) {
  return sample == Precision::f64 ? std::max(options.min_snr_db, 190.0) : options.min_snr_db;
}

Realization realize(const Design& design, const CostModel& costs, const FilterOptions& options,
                    Sweeps sweeps) {
  require_valid(options, costs);
  FactoredDesign factored = factorize(design);
  // Silence has no signal to compare an error with, so it is planned as a wire.
  const bool silent = factored.gain.mantissa == 0;
  if (silent) factored.gain = {};

  Realization realization;
  realization.promised = std::ranges::none_of(factored.factors, [](const Factor& factor) {
    return std::abs(factor.poles[1]) >= 1 - unit_circle_tolerance;
  });
  Search search(factored, costs, options, sweeps);
  Candidate chosen = realization.promised ? search.cheapest() : search.without_promise();
  if (realization.promised) {
    realization.predicted_snr_db = snr_db(chosen.error);
    realization.predicted_offset_snr_db = offset_db(chosen.error);
  }
  for (std::size_t i = 0; i < chosen.stages.size(); ++i) {
    realization.stages.push_back(
        {std::move(chosen.stages[i].bank), chosen.shape[i].state, chosen.shape[i].carried});
  }
  if (silent) realization.stages[0].bank.direct = 0;
  return realization;
}

}  // namespace gyre::detail
