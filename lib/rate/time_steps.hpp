#pragma once

#include <array>
#include <memory>

#include "base/aligned.hpp"
#include "kernels/rate_time.hpp"
#include "rate/rate_planner.hpp"

namespace gyre::detail {

// The channels of a SkippingPlan that run along time: the tables, the state and the kernel.
template <class Sample, class Real>
class TimeSteps {
 public:
  explicit TimeSteps(const SkippingPlan& plan);

  // `frame` counts from the start of a cycle that begins a step.
  void run(std::size_t channel, std::size_t frame, std::size_t frames, kernels::Rows<const Sample> in,
           Sample* out);

  // Where the Recurrence's states lie among the fields, and their remainders if they have any.
  std::size_t bases = 0;
  std::size_t remainders = 0;
  LaneFields<Real> state;
  // The inputs so far of a step that is under way, and then zeros.
  LaneFields<Sample> pending;

 private:
  // Copies share these.
  struct Tables {
    std::array<AlignedVector<Real>, 2> matrices;
    AlignedVector<Real> is_state;
    std::array<kernels::RateTimeStep<Real>, 2> steps;  // The first, and the later ones.
  };

  void run_part(const kernels::RateTimeStep<Real>& step, std::size_t channel, Region part, std::size_t length,
                kernels::Rows<const Sample>& in, Sample*& out);

  RateChange change_;
  Stepping stepping_;
  kernels::RateTimeKernel<Sample, Real> kernel_;
  std::shared_ptr<const Tables> tables_;
  AlignedVector<Real> unfinished_;  // Takes the state of a step that has yet to end.
};

}  // namespace gyre::detail
