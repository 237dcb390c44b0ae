#pragma once

#include "base/aligned.hpp"
#include "kernels/half_band.hpp"
#include "rate/rate_planner.hpp"

namespace gyre::detail {

// The channels of a half-band filter on one of its two kernels: the table, the state and the kernel.
template <class Sample, class Real>
class HalfBandSteps {
 public:
  // In lanes, for so many channels, which are whole vectors of samples.
  HalfBandSteps(const SkippingPlan& plan, std::size_t channels);
  // Along time.
  explicit HalfBandSteps(const SkippingPlan& plan);

  void run(std::size_t first, const kernels::RatePiece<Sample>& piece) {
    kernel_(table_.data(), sections_, &state(first, 0), piece);
  }
  void run(std::size_t channel, std::size_t frame, std::size_t frames, kernels::Rows<const Sample> in,
           Sample* out) {
    run(channel, {in, {out, 1}, 1, frame % 2, frames, {}});
  }

  // As in LaneSteps and TimeSteps. The states come first, and no input is ever pending.
  static constexpr std::size_t bases = 0;
  static constexpr std::size_t remainders = 0;
  LaneFields<Real> state;
  LaneFields<Sample> pending;

 private:
  std::size_t sections_;
  AlignedVector<Real> table_;
  typename kernels::HalfBandKernel<Sample, Real>::Run* kernel_;
};

}  // namespace gyre::detail
