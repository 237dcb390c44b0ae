#pragma once

#include <complex>
#include <numbers>

namespace gyre::detail {

// Set-up works a little wider than double, so that each coefficient is rounded once.
using Wide = long double;
using Root = std::complex<Wide>;

inline constexpr Wide wide_pi = std::numbers::pi_v<Wide>;

inline double square(double value) { return value * value; }

}  // namespace gyre::detail
