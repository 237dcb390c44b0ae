#pragma once

#include "design/factors.hpp"

namespace gyre::detail {

// The rows multiplied out: b and a, in rising powers of 1/z, each of order() + 1 coefficients.
std::array<std::vector<Wide>, 2> polynomials(const Design& design);

}  // namespace gyre::detail
