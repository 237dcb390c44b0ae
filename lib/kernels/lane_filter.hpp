#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// Frames in a look-ahead step across channels. Longer steps save nothing: the direct terms grow as the square.
inline constexpr std::size_t lane_step = 4;

// Where a section's coefficients lie for a step of L frames. A stage is the first L samples of its impulse
// response, and then its sections.
template <std::size_t L>
struct LaneSection {
  static constexpr std::size_t outputs = 0;                // C A^i: L pairs
  static constexpr std::size_t inputs = outputs + 2 * L;   // A^n B for n = 1 to L - 1: pairs
  static constexpr std::size_t increment = inputs + 2 * (L - 1);  // A^L - anchor I, by rows
  static constexpr std::size_t anchor = increment + 4;
  static constexpr std::size_t size = anchor + 1;
};

// Consecutive stages of one precision, which run in one pass over the samples.
template <class Real>
struct LanePass {
  const std::uint32_t* sections;  // For each stage.
  std::size_t stages;
  std::size_t states;         // For one channel.
  const Real* long_step;      // Coefficients for lane_step frames,
  const Real* single_step;    // and for one.
  std::size_t long_stride;    // The distances from one vector's coefficients to the next's,
  std::size_t single_stride;  // if each lane has its own.
};

// Filters with a lane for each channel. The state is indexed [vector][state][lane].
template <class Sample, class Real>
struct LaneKernel {
  using Run = void(const LanePass<Real>& pass, Real* state, Rows<const Sample> in, Rows<Sample> out,
                   std::size_t channels, std::size_t frames);

  std::size_t width;   // `channels` is a multiple of this.
  std::size_t copies;  // How many times `shared` wants each coefficient repeated: 1 or `width`.
  Run* shared;
  Run* per_lane;  // Each coefficient is a vector.

  template <Isa isa>
  static LaneKernel on();
};

}  // namespace gyre::kernels
