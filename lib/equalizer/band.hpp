#pragma once

#include <array>
#include <complex>

#include <gyre/equalizer.hpp>

#include "kernels/equalizer.hpp"

namespace gyre::detail {

// `wanted`, clamped, with the old value for each knob that it does not give.
EqBand merged(const EqBand& old, const EqBand& wanted, double rate);

// A band's settings in the kernel's terms.
struct BandTarget {
  BandTarget(const EqBand& band, double rate);

  // At this fraction of the rate.
  std::complex<double> response(double frequency) const;

  std::array<double, kernels::BandControl::count> controls{};
  std::array<double, kernels::BandCoefficient::count> coefficients{};
};

}  // namespace gyre::detail
