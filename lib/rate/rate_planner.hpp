#pragma once

#include <optional>

#include <gyre/filter.hpp>

#include "rate/layout.hpp"

namespace gyre::detail {

// One change of rate that steps over frames, ready to be packed.
struct SkippingPlan {
  Recurrence system;
  RateLayout layout;
  Plan plan;
  HalfBand half_band;  // Empty for any other filter.
};

// As Design::poles(), but without those that a zero cancels.
std::vector<std::complex<double>> poles_of(const FactoredDesign& design);

// The fastest that meets the options, if any does for less than `cost_to_beat`. The design's poles lie inside
// the circle.
std::optional<SkippingPlan> plan_skipping(const Design& design, const RateChange& change,
                                          const CostModel& costs, const FilterOptions& options,
                                          double cost_to_beat);

// In the order that they are given. Throws Error if together they cannot meet the options.
std::vector<SkippingPlan> plan_half_bands(const std::vector<HalfBand>& filters, bool is_down,
                                          const CostModel& costs, const FilterOptions& options);

// Of those in series.
Plan plan_of(const std::vector<SkippingPlan>& stages);

}  // namespace gyre::detail
