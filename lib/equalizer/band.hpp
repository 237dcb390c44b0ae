#pragma once

#include <array>
#include <complex>

#include <gyre/equalizer.hpp>

#include "kernels/equalizer.hpp"

namespace gyre::detail {

// `wanted`, clamped, with the old value for each knob that it does not give.
EqBand merged(const EqBand& old, const EqBand& wanted, double rate);

// A band's settings in the kernel's terms.
using BandControls = std::array<double, kernels::BandControl::count>;
using BandCoefficients = std::array<double, kernels::BandCoefficient::count>;
BandControls controls_of(const EqBand& band, double rate);
BandCoefficients coefficients_of(const BandControls& controls);

// At this fraction of the rate.
std::complex<double> response_of(const BandCoefficients& coefficients, double frequency);

}  // namespace gyre::detail
