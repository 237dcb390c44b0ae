#pragma once

#include "planner/grouping.hpp"
#include "planner/realization.hpp"
#include "planner/rounding.hpp"

namespace gyre::detail {

// What rounding does to the filter's output. On white noise it is measured against the output, and on the
// slow signals against the input or the output, whichever is larger.
struct RoundingError {
  RoundingError& operator+=(const RoundingError& other);

  // As powers.
  double on_white_noise() const { return by[white].power; }
  double peak_on_slow_signals() const;

  Disturbances by{};
};

// A stage in its place in the cascade, scaled, with its error in each arithmetic.
struct RatedStage {
  Group members;
  Bank bank;
  ForEachArithmetic<RoundingError> error;
  RoundingError narrowing;  // From rounding its output to float.
};

// Predicts rounding errors from the realisation itself, by integrating over frequency.
class ErrorModel {
 public:
  ErrorModel(const FactoredDesign& design, const CostModel& costs, Sweeps sweeps = Sweeps::one);

  // Orders the groups, scales them so that the gain up to each cut peaks near 1, and rates them.
  std::vector<RatedStage> rate(const std::vector<Group>& groups) const;

  // Of the whole filter.
  double log2_peak_gain() const { return log2_peak_gain_; }
  double log2_rms_gain() const { return log2_rms_gain_; }
  // Whether its coefficients are sure to lie within the range of float.
  bool suits_float() const;

 private:
  ForEachSignal<Curve> spectra_after(const Curve& power_gain) const;
  ForEachSignal<double> yardsticks(const Curve& power_gain, double true_gain) const;

  const FactoredDesign& design_;
  CostModel costs_;
  Sweeps sweeps_;
  Grid grid_;
  ForEachSignal<Curve> spectra_;
  std::vector<std::size_t> harmonics_;
  std::vector<PoleFacts> facts_;  // For each factor,
  std::vector<Curve> log_powers_;
  Curve total_;  // and for them all.
  double log2_peak_gain_ = 0;
  double log2_rms_gain_ = 0;
};

}  // namespace gyre::detail
