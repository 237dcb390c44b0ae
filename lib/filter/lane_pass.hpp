#pragma once

#include <span>

#include "filter/pass_state.hpp"
#include "kernels/lane_filter.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

// Stages of one precision over channels that take a lane each: the packed coefficients, the state and the
// kernel.
template <class Sample, class Real>
class LanePass {
 public:
  // `lanes` holds one list of stages for all channels, or a list for each, all of one shape.
  LanePass(std::span<const std::span<const Stage>> lanes, std::size_t channels, Isa isa);

  // `first` and `channels` are whole vectors of samples.
  void run(std::size_t first, kernels::Rows<const Sample> in, kernels::Rows<Sample> out, std::size_t channels,
           std::size_t frames, kernels::Upcoming<Sample> upcoming) {
    kernel_.run(view(), state.of(first), in, out, channels, frames, upcoming);
  }

  void run_planar(std::size_t first, const kernels::PlanarVector<Sample>& samples, std::size_t frames) {
    kernel_.run_planar(view(), state.of(first), samples, frames);
  }

  bool takes_integers() const { return kernel_.run_integers != nullptr; }
  std::size_t run_integers(std::size_t first, const kernels::IntegerVectors& samples, std::size_t channels,
                           std::size_t frames) {
    return kernel_.run_integers(view(), state.of(first), samples, channels, frames);
  }

  PassState<Real> state;

 private:
  kernels::LaneTables<Real> view() const {
    return {sections_.data(),
            sections_.size(),
            states_,
            {long_step_.data(), long_stride_},
            {single_step_.data(), single_stride_},
            state.to_remainder(),
            carried_};
  }

  kernels::LaneKernel<Sample, Real> kernel_;
  bool carried_;
  std::vector<std::uint32_t> sections_;
  std::size_t states_ = 0;
  AlignedVector<Real> long_step_;
  AlignedVector<Real> single_step_;
  std::size_t long_stride_ = 0;
  std::size_t single_stride_ = 0;
};

}  // namespace gyre::detail
