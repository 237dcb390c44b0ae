#pragma once

namespace gyre::detail {

// With four coefficients, in rising powers.
inline double cubic_at(const double* c, double t) { return c[0] + t * (c[1] + t * (c[2] + t * c[3])); }

}  // namespace gyre::detail
