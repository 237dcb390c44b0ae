#pragma once

#include <complex>
#include <vector>

#include "planner/rounding.hpp"
#include "rate/recurrence.hpp"

namespace gyre::detail {

// What is known of a filter however it is built, at the higher rate.
struct FilterFacts {
  std::vector<std::complex<double>> poles;
  double rms_gain;
  double dc_gain;
};

// As in a Plan.
struct Prediction {
  double snr_db;
  double offset_db;
};

// The accuracy of taking this step again and again. It starts a cycle, so it has inputs and outputs.
ForEachArithmetic<Prediction> predict_step(const StepMap& step, const RateChange& change,
                                           const FilterFacts& filter, const CostModel& costs);

}  // namespace gyre::detail
