#pragma once

#include <gyre/filter.hpp>

#include "planner/cost_model.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

// The accuracy to plan for, which for double is more than the least that is accepted.
double aim_db(const FilterOptions& options, Precision sample);

// The cheapest cascade of parallel stages that is predicted to meet the options. Throws if there is none.
Realization realize(const Design& design, const CostModel& costs, const FilterOptions& options,
                    Passes passes = Passes::one);

}  // namespace gyre::detail
