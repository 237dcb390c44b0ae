#pragma once

#include <complex>
#include <numbers>

namespace gyre::detail {

// Set-up works a little wider than double where it can, so that each coefficient is rounded once. On Windows
// it cannot: MinGW's long double is wide only in threads that MinGW started, and a plug-in runs in its
// host's.
#if defined(_WIN32)
using Wide = double;
#else
using Wide = long double;
#endif
using Root = std::complex<Wide>;

inline constexpr Wide wide_pi = std::numbers::pi_v<Wide>;

inline double square(double value) { return value * value; }

}  // namespace gyre::detail

namespace gyre {

constexpr detail::Wide operator""_w(long double value) { return static_cast<detail::Wide>(value); }

}  // namespace gyre
