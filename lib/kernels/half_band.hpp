#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rate_lanes.hpp"

namespace gyre::kernels {

// Halves or doubles the rate, with a lane for each channel. The coefficients take turns between two chains of
// all-pass sections, and each is a whole vector. A vector's state is one for each coefficient, and then the
// second chain's last output.
template <class Sample, class Real>
struct HalfBandKernel {
  using Run = void(const Real* coefficients, std::size_t count, Real* state, const RatePiece<Sample>& piece);

  Run* decimate;
  Run* interpolate;

  template <Isa isa>
  static HalfBandKernel on();
};

}  // namespace gyre::kernels
