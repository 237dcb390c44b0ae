#pragma once

#include <vector>

#include "planner/realization.hpp"

namespace gyre::detail {

// The matrix, by rows, that best estimates the state that `to` would have now from the state that `from` has,
// both having heard the same input. With it a retuned filter starts warm, however differently it is built.
std::vector<double> handover_matrix(const Realization& from, const Realization& to);

}  // namespace gyre::detail
