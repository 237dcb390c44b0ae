#pragma once

#include <gyre/filter.hpp>

#include "planner/cost_model.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

inline constexpr double highest_float_target_db = 140;

// The accuracy to plan for, which for double is more than the least that is accepted.
double aim_db(const FilterOptions& options, Precision sample);

// The cheapest cascade of parallel stages that is predicted to meet the options. Throws if there is none.
Realization realize(const Design& design, const CostModel& costs, const FilterOptions& options,
                    Sweeps sweeps = Sweeps::one);

}  // namespace gyre::detail
