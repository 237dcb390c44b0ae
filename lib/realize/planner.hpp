#pragma once

#include <gyre/filter.hpp>

#include "realize/realization.hpp"
#include "realize/workload.hpp"

namespace gyre::detail {

// The cheapest cascade of parallel stages that is predicted to meet the options. Throws if there is none.
Realization realize(const Design& design, const Workload& work, const FilterOptions& options);

}  // namespace gyre::detail
