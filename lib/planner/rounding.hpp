#pragma once

#include <limits>
#include <span>

#include "planner/cost_model.hpp"
#include "planner/section_sums.hpp"

namespace gyre::detail {

template <class Real>
inline constexpr double unit_roundoff = std::numeric_limits<Real>::epsilon() / 2;

// The variance of one rounding over (value * unit roundoff)^2, for mantissas spread evenly in the logarithm.
inline constexpr double rounding_variance = 0.18;

// The ways to run a stage.
enum Arithmetic : std::size_t { plain_f32, carried_f32, plain_f64, arithmetic_count };

template <class T>
using ForEachArithmetic = std::array<T, arithmetic_count>;

// What rounding adds to the filter's output on one signal.
struct Disturbance {
  double power = 0;  // Of the errors that are independent.
  double bound = 0;  // On the size of those that may all lean one way.
};

using Disturbances = ForEachSignal<Disturbance>;

// What is known of a pair of poles wherever it runs.
struct PoleFacts {
  PoleFacts(const Factor& factor, std::span<const Factor> all, std::size_t longest_step);

  // The squared rounding errors, per sample, of the four entries of a step's matrix; one set for each length.
  std::vector<std::array<double, 4>> in_f32;
  std::vector<std::array<double, 4>> in_f64;
  double copies = 1;  // Equal poles round alike, so their errors add in amplitude.
};

// Everything that a kernel rounds in a stage, times the gain from there to the output. `poles` has an entry
// for each section. docs/accuracy.md explains the terms.
ForEachArithmetic<Disturbances> stage_rounding(const Bank& bank, std::span<const PoleFacts* const> poles,
                                               const Surroundings& around, const Grid& grid,
                                               const CostModel& costs);

// From rounding to float the output of a double stage, which has these spectra.
Disturbances narrowing(const ForEachSignal<Curve>& output, const Surroundings& around, const Grid& grid,
                       bool is_last);

}  // namespace gyre::detail
