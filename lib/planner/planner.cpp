#include "planner/planner.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/checks.hpp"
#include "planner/error_model.hpp"

namespace gyre::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double highest_float_target_db = 140;
constexpr double double_aim_db = 190;
constexpr double settled_allowance_db = 40;
// The model gives an expected power; one design on one stretch of noise scatters around it.
constexpr double safety_margin_db = 2;

double snr_db(const RoundingError& error) { return -10 * std::log10(error.noise) - safety_margin_db; }

// A structure with a precision for each stage.
struct Candidate {
  std::vector<RatedStage> stages;
  std::vector<Plan::Stage> shape;
  RoundingError error{infinity, infinity};
  double cost = infinity;
};

// 1, 2, 3, 4, 6, 8, 12, ... and at last one stage for each section.
std::vector<std::size_t> stage_counts(std::size_t sections) {
  std::vector<std::size_t> counts;
  for (std::size_t count = 1; count < sections;
       count += std::max<std::size_t>(1, std::bit_floor(count) / 2)) {
    counts.push_back(count);
  }
  counts.push_back(std::max<std::size_t>(sections, 1));
  return counts;
}

class Search {
 public:
  Search(const FactoredDesign& design, const CostModel& costs, const FilterOptions& options)
      : costs_(costs),
        options_(options),
        model_(design, costs),
        grouping_(design.factors),
        all_(design.factors.size()),
        aim_db_(costs.sample == Precision::f64 ? std::max(options.min_snr_db, double_aim_db)
                                               : options.min_snr_db) {
    std::iota(all_.begin(), all_.end(), 0);
    require_gain_in_range();
  }

  // With nothing to predict, this is the safest structure that the options allow.
  Candidate without_promise() {
    const std::size_t count = options_.structure == Structure::parallel ? 1 : all_.size();
    Candidate candidate = rate(grouping_.split(all_, count), options_.state.value_or(Precision::f64));
    for (const RatedStage& stage : candidate.stages) {
      if (!is_finite(stage.bank)) refuse_parallel();
    }
    return candidate;
  }

  Candidate cheapest() {
    std::vector<std::size_t> counts = stage_counts(all_.size());
    if (options_.structure) counts = {options_.structure == Structure::parallel ? 1 : counts.back()};
    Group hard;
    for (const std::size_t count : counts) {
      const auto tried = consider(grouping_.split(all_, count), 0);
      // The full cascade shows which sections need double on their own account.
      if (tried && count == all_.size()) hard = widened_members(*tried);
    }
    if (!options_.structure && !hard.empty() && hard.size() < all_.size()) consider_apart(hard, counts);

    if (options_.min_snr_db > highest_float_target_db && costs_.sample == Precision::f32) refuse_target();
    if (!cheapest_.stages.empty()) return cheapest_;
    if (last_resort_db(finest_.error) < options_.min_snr_db) refuse_target();
    return finest_;
  }

 private:
  // The highest target that these errors meet. The settled error is measured against an input of `level`.
  double reachable_db(const RoundingError& error, double level = 1) const {
    // With a large gain at DC the output's own last places exceed any allowance, through no fault of the
    // plan.
    const bool unavoidable = costs_.sample == Precision::f32 && error.settled <= 0x1p-22 * model_.dc_gain();
    if (unavoidable) return snr_db(error);
    return std::min(snr_db(error), settled_allowance_db - 20 * std::log10(error.settled / level));
  }

  // Where a resonance has a gain past 120 dB, even double may ring above an allowance that is set by the
  // input. The last resort measures against an input that much smaller than the peak output.
  double last_resort_db(const RoundingError& error) const {
    return reachable_db(error, std::max(1.0, 1e-6 * std::exp2(model_.log2_peak_gain())));
  }

  void total_up(Candidate& candidate) const {
    candidate.error = {};
    const auto add = [&](const RoundingError& part) {
      candidate.error = {candidate.error.noise + part.noise, candidate.error.settled + part.settled};
    };
    for (std::size_t i = 0; i < candidate.stages.size(); ++i) {
      const RatedStage& stage = candidate.stages[i];
      const bool wide = candidate.shape[i].state == Precision::f64;
      const bool ends_pass =
          i + 1 == candidate.shape.size() || candidate.shape[i + 1].state == Precision::f32;
      add(wide ? stage.in_f64 : stage.in_f32);
      if (wide && ends_pass && costs_.sample == Precision::f32) add(stage.narrowing);
    }
    candidate.cost = costs_.cost(candidate.shape);
  }

  Candidate rate(const std::vector<Group>& groups, Precision state) const {
    Candidate candidate;
    candidate.stages = model_.rate(groups.empty() ? std::vector<Group>(1) : groups);
    for (const RatedStage& stage : candidate.stages) candidate.shape.push_back({stage.members.size(), state});
    total_up(candidate);
    return candidate;
  }

  // Moves to double the float stage that does the most harm to whichever figure falls short.
  bool widen_worst(Candidate& candidate) const {
    const bool noisy = snr_db(candidate.error) < aim_db_;
    std::optional<std::size_t> worst;
    const auto harm = [&](std::size_t i) {
      return noisy ? candidate.stages[i].in_f32.noise : candidate.stages[i].in_f32.settled;
    };
    for (std::size_t i = 0; i < candidate.stages.size(); ++i) {
      if (candidate.shape[i].state == Precision::f32 && (!worst || harm(i) > harm(*worst))) worst = i;
    }
    if (!worst) return false;
    candidate.shape[*worst].state = Precision::f64;
    total_up(candidate);
    return true;
  }

  bool is_widened(const Candidate& candidate) const {
    return !options_.state && std::ranges::any_of(candidate.shape, [&](Plan::Stage stage) {
      return stage.state != costs_.sample;
    });
  }

  // Double is for where float cannot reach the target, so any plan in float beats any that is widened.
  bool is_better(bool widened, double cost) const {
    return cheapest_.stages.empty() ||
           std::pair(widened, cost) < std::pair(is_widened(cheapest_), cheapest_.cost);
  }

  // Rates a grouping, unless it is sure to cost too much. The first `wide_groups` are known to need double.
  std::optional<Candidate> consider(const std::vector<Group>& groups, std::size_t wide_groups) {
    const Precision narrowest = options_.state.value_or(costs_.sample);
    std::vector<Plan::Stage> at_best;
    at_best.reserve(groups.size());
    for (const Group& group : groups)
      at_best.push_back({group.size(), at_best.size() < wide_groups ? Precision::f64 : narrowest});
    if (!is_better(wide_groups > 0, costs_.cost(at_best))) return std::nullopt;

    Candidate candidate = rate(groups, narrowest);
    while (reachable_db(candidate.error) < aim_db_ && !options_.state && widen_worst(candidate)) {
    }
    if (reachable_db(candidate.error) >= aim_db_ && is_better(is_widened(candidate), candidate.cost))
      cheapest_ = candidate;
    if (last_resort_db(candidate.error) > last_resort_db(finest_.error)) finest_ = candidate;
    return candidate;
  }

  // Keeps the sections that need double out of the other stages, which then stay float.
  void consider_apart(const Group& hard, const std::vector<std::size_t>& counts) {
    Group easy;
    std::ranges::copy_if(all_, std::back_inserter(easy),
                         [&](std::size_t i) { return std::ranges::count(hard, i) == 0; });
    for (const std::size_t count : counts) {
      std::vector<Group> groups = grouping_.split(hard, (count * hard.size() / all_.size() + 2) / 2);
      const std::size_t wide_groups = groups.size();
      for (Group& group : grouping_.split(easy, count)) groups.push_back(std::move(group));
      consider(groups, wide_groups);
      if (count >= easy.size()) break;
    }
  }

  static Group widened_members(const Candidate& candidate) {
    Group members;
    for (std::size_t i = 0; i < candidate.stages.size(); ++i) {
      const Group& own = candidate.stages[i].members;
      if (candidate.shape[i].state == Precision::f64) members.insert(members.end(), own.begin(), own.end());
    }
    return members;
  }

  void require_gain_in_range() const {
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
    if (finest_.stages.empty() && options_.structure == Structure::parallel) refuse_parallel();
    const bool is_float = costs_.sample == Precision::f32;
    const double best_db =
        std::min(last_resort_db(finest_.error), is_float ? highest_float_target_db : infinity);
    const bool forced = options_.structure || options_.state;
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
  Candidate cheapest_;  // Of those that reach the aim.
  Candidate finest_;    // Of all.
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

Realization realize(const Design& design, const CostModel& costs, const FilterOptions& options) {
  require_valid(options, costs);
  FactoredDesign factored = factorize(design);
  // Silence has no signal to compare an error with, so it is planned as a wire.
  const bool silent = factored.gain.mantissa == 0;
  if (silent) factored.gain = {};

  Realization realization;
  realization.promised = std::ranges::none_of(factored.factors, [](const Factor& factor) {
    return std::abs(factor.poles[1]) >= 1 - unit_circle_tolerance;
  });
  Search search(factored, costs, options);
  Candidate chosen = realization.promised ? search.cheapest() : search.without_promise();
  if (realization.promised) realization.predicted_snr_db = snr_db(chosen.error);
  for (std::size_t i = 0; i < chosen.stages.size(); ++i) {
    realization.stages.push_back({std::move(chosen.stages[i].bank), chosen.shape[i].state});
  }
  if (silent) realization.stages[0].bank.direct = 0;
  return realization;
}

}  // namespace gyre::detail
