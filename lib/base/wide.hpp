#pragma once

#include <complex>

namespace gyre::detail {

// Set-up works a little wider than double, so that each coefficient is rounded once.
using Wide = long double;
using Root = std::complex<Wide>;

}  // namespace gyre::detail
