#pragma once

#include <memory>

#include "base/aligned.hpp"
#include "kernels/rate_lanes.hpp"
#include "rate/rate_planner.hpp"

namespace gyre::detail {

// The channels of a SkippingPlan that take a lane each: the tables, the state and the kernel.
template <class Sample, class Real>
class LaneSteps {
 public:
  // `channels` is whole vectors of samples.
  LaneSteps(const SkippingPlan& plan, std::size_t channels);

  void run(std::size_t first, const kernels::RatePiece<Sample>& piece) {
    kernel_(tables_->view, &state(first, 0), piece);
  }

  // Where the Recurrence's states lie among the fields, and their remainders if they have any.
  std::size_t bases = 0;
  std::size_t remainders = 0;
  LaneFields<Real> state;

 private:
  // Copies share these.
  struct Tables {
    std::vector<std::uint32_t> coupled;
    AlignedVector<Real> first;
    AlignedVector<Real> later;
    AlignedVector<Real> readout;
    kernels::RateLaneTables<Real> view;
  };

  std::shared_ptr<const Tables> tables_;
  typename kernels::RateLaneKernel<Sample, Real>::Run* kernel_ = nullptr;
};

}  // namespace gyre::detail
