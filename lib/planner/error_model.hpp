#pragma once

#include <array>
#include <span>

#include "planner/cost_model.hpp"
#include "planner/grouping.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

// What rounding does to the filter's output.
struct RoundingError {
  double noise = 0;    // On white noise: its power over the output's.
  double settled = 0;  // On a constant input of 1: a bound on its size.
};

// A stage in its place in the cascade, scaled, with its error in either precision.
struct RatedStage {
  Group members;
  Bank bank;
  RoundingError in_f32;
  RoundingError in_f64;
  RoundingError narrowing;  // From rounding its output to float.
};

// Predicts rounding errors from the realisation itself, by integrating over frequency the power of everything
// that a kernel rounds, times the gain from there to the output. docs/accuracy.md explains the terms.
class ErrorModel {
 public:
  ErrorModel(const FactoredDesign& design, const CostModel& costs);

  // Orders the groups, scales them so that the gain up to each cut peaks near 1, and rates them.
  std::vector<RatedStage> rate(const std::vector<Group>& groups) const;

  // Of the whole filter.
  double log2_peak_gain() const { return log2_peak_gain_; }
  double log2_rms_gain() const { return log2_rms_gain_; }
  double dc_gain() const { return dc_gain_; }

 private:
  // The squared rounding errors, per sample, of the four entries of a step's matrix; one set for each length.
  using StepErrors = std::vector<std::array<double, 4>>;

  struct FactorFacts {
    Curve log_power;
    StepErrors in_f32;
    StepErrors in_f64;
    double copies = 1;  // Equal poles round alike, so their errors add in amplitude.
  };

  void rate_stage(RatedStage& stage, const Curve& input, const Curve& onward, const Curve& output) const;

  const FactoredDesign& design_;
  CostModel costs_;
  Grid grid_;
  std::vector<FactorFacts> facts_;
  Curve total_;
  double log2_peak_gain_ = 0;
  double log2_rms_gain_ = 0;
  double dc_gain_ = 0;
};

}  // namespace gyre::detail
