#pragma once

#include <complex>
#include <vector>

#include <gyre/rate.hpp>

namespace gyre::detail {

// (A0(z^2) + A1(z^2) / z) / 2, where each A is a chain of sections (a + 1/z) / (1 + a/z).
struct HalfBand {
  // At a frequency in cycles a frame of its own higher rate.
  std::complex<double> response(double frequency) const;
  // At 0 Hz, in those frames.
  double delay_samples() const;

  std::vector<double> coefficients;  // Rising, and taking turns between the chains.
};

// For a power of two, from the highest rate down. Throws Error as anti_aliasing_filter() does.
std::vector<HalfBand> half_bands(std::size_t factor, const AntiAliasing& goal);

}  // namespace gyre::detail
