#pragma once

#include <span>

#include "filter/pass_state.hpp"
#include "kernels/time_filter.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

// Stages of one precision over channels that are vectorised along time.
template <class Sample, class Real>
class TimePass {
 public:
  TimePass(std::span<const Stage> stages, std::size_t channels, Isa isa);

  void run(std::size_t channel, const Sample* in, std::ptrdiff_t stride, Sample* out, std::size_t frames) {
    kernel_.run({sections_.data(), sections_.size(), coefficients_.data(), state.to_remainder(), carried_},
                state.of(channel), in, stride, out, frames);
  }

  PassState<Real> state;

 private:
  kernels::TimeKernel<Sample, Real> kernel_;
  bool carried_;
  std::vector<std::uint32_t> sections_;
  AlignedVector<Real> coefficients_;
};

}  // namespace gyre::detail
