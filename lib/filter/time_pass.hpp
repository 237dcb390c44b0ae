#pragma once

#include <memory>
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

  void run(std::size_t channel, const Sample* in, std::ptrdiff_t stride, Sample* out, std::size_t frames,
           const kernels::Upcoming<Sample>& upcoming) {
    kernel_.run(tables_->blocks, state.of(channel), in, stride, out, frames, upcoming);
  }

  // For all of its channels. Returns whether their states are finite.
  bool run_frame(Sample* samples, std::size_t channels) {
    return kernel_.run_frame(tables_->frames, state.of(0), samples, channels);
  }

  PassState<Real> state;

 private:
  // Copies of a pass share these, so the kernel's view of them is made once, and not for each short call.
  struct Tables {
    std::vector<std::uint32_t> sections;
    AlignedVector<Real> for_blocks;
    AlignedVector<Real> for_frames;
    kernels::TimeTables<Real> blocks;
    kernels::TimeTables<Real> frames;
  };

  kernels::TimeKernel<Sample, Real> kernel_;
  std::shared_ptr<const Tables> tables_;
};

}  // namespace gyre::detail
