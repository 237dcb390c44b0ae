#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"
#include "kernels/traits.hpp"

namespace gyre::kernels {

// Where the vectors lie for one vector of states, that is W / 2 sections, where W is the width. A stage is
// the W columns of its impulse response's Toeplitz matrix, and then at least one of these groups.
struct TimeGroup {
  // In units of W vectors.
  static constexpr std::size_t inputs = 0;   // [j]: A^(W-1-j) B, over the states
  static constexpr std::size_t outputs = 1;  // [k]: state k's entry of C A^i, over i
  static constexpr std::size_t steps = 2;    // [n]: the anchor, diagonal and off-diagonal of A^(n+1)
  static constexpr std::size_t size = 5;
};

// The same for a single frame, in vectors. A stage is its groups, and then its direct term in every lane.
struct FrameGroup {
  static constexpr std::size_t input = 0;   // B
  static constexpr std::size_t output = 1;  // C
  static constexpr std::size_t step = 2;    // The anchor, diagonal and off-diagonal of A
  static constexpr std::size_t size = 5;
};

// The groups of a stage. Always inlined, so that kernels may call it.
[[gnu::always_inline]] constexpr std::size_t time_groups(std::size_t sections, std::size_t width) {
  return sections == 0 ? 1 : (2 * sections + width - 1) / width;
}

// In vector operations, for one frame of one channel.
struct TimeCost {
  // A block of W frames takes W for the direct terms, W + 4 for each group, and 2 for each section.
  // Carrying takes 3 more for each group.
  static constexpr double stage(std::size_t sections, std::size_t width, bool carried) {
    const std::size_t block =
        width + time_groups(sections, width) * (width + (carried ? 7 : 4)) + 2 * sections;
    return slowdown * static_cast<double>(block) / static_cast<double>(width);
  }

  // Measured: broadcast loads and the serial recurrence keep the kernel off the multipliers' peak.
  static constexpr double slowdown = 1.5;
  // Measured: a pass of double stages over float samples.
  static constexpr double widening = 0.5;
  // Measured: beside whole vectors of interleaved channels, each sample is written by itself. Planar channels
  // have no such cost, but a plan must suit every layout.
  static constexpr double scattering = 2;
};

// Consecutive stages of one precision.
template <class Real>
struct TimeTables {
  const std::uint32_t* sections;  // For each stage.
  std::size_t stages;
  const Real* coefficients;
  // For float: from each state's base to its remainder, and whether whole blocks carry. See carry.hpp.
  std::ptrdiff_t to_remainder = 0;
  bool carried = false;
};

// Filters one channel with a lane for each time step. The state is a vector for each group.
template <class Sample, class Real>
struct TimeKernel {
  std::size_t width;
  // Null where there are no vectors. `out` may be `in` if the stride is 1.
  void (*run)(const TimeTables<Real>& tables, Real* state, const Sample* in, std::ptrdiff_t in_stride,
              Sample* out, std::size_t frames, const Upcoming<Sample>& upcoming);
  // One frame in place, of channels whose states follow one another, on tables of FrameGroup. Returns whether
  // the states are all finite.
  bool (*run_frame)(const TimeTables<Real>& tables, Real* state, Sample* samples, std::size_t channels);

  template <Isa isa>
  static TimeKernel on();
};

}  // namespace gyre::kernels
