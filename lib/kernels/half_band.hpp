#pragma once

#include <bit>
#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rate_lanes.hpp"

namespace gyre::kernels {

// A section's vectors, for one channel along time. With W lanes, and s from 0 while 2^s is below W, they are
// (-a)^(2^s) in the lanes from 2^s on; then (-a)^(i + 1) in lane i; and then a.
constexpr std::size_t half_band_vectors(std::size_t width) {
  return static_cast<std::size_t>(std::countr_zero(width)) + 2;
}

// In vector operations, for a frame of one channel at the higher rate.
constexpr double half_band_cost_along_time(std::size_t sections, std::size_t width) {
  return 1 + static_cast<double>(sections * (half_band_vectors(width) + 1)) / static_cast<double>(width);
}

// Halves or doubles the rate. The sections take turns between two chains of all-pass sections. A channel's
// state is one number for each, and then the second chain's last output.
template <class Sample, class Real>
struct HalfBandKernel {
  using Run = void(const Real* coefficients, std::size_t count, Real* state, const RatePiece<Sample>& piece);

  // With a lane for each channel. Each coefficient and each state is a vector.
  Run* decimate;
  Run* interpolate;
  // One channel, for at most time_chunk frames, to an output whose frames are adjacent. Null where there are
  // no vectors.
  Run* decimate_along_time;
  Run* interpolate_along_time;

  template <Isa isa>
  static HalfBandKernel on();
};

}  // namespace gyre::kernels
