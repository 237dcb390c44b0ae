#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// The most frames in a step. Longer ones would save little, and their sums and tables grow.
inline constexpr std::size_t rate_lane_step = 32;
// The most states whose sums are in registers together. Groups are of an even size.
inline constexpr std::size_t rate_lane_group = 8;

// Each coefficient is stored this many times over. AVX-512 can multiply by a single number from memory.
[[gnu::always_inline]] constexpr std::size_t rate_lane_copies(Isa isa, std::size_t width) {
  return isa == Isa::avx512 ? 1 : width;
}

// Vector operations for one vector of channels.
struct RateLaneCost {
  // For each state and step: its own section's two terms, the sum, and loading and storing it.
  static constexpr double update = 4;
  // Measured: the loops of a step.
  static constexpr double step = 4;
  // A decimator of one group of parallel sections saves these on its last two inputs; an interpolator, 1.
  static constexpr double plain_inputs = 1.5;
  static constexpr double carrying = 4;
  // For each sample that a step in double takes or gives as a float.
  static constexpr double widening = 2;
};

// The frames from one of the lower rate to the next are a cycle: a first step, and then any number of later
// ones.
//
// A step's table has, for each group from the last to the first, these columns of `group` numbers: one for
// each input of the step; one for each of the first `coupled` states; one for the other state of each row's
// own section; and one for the row's own state, less 1. An interpolator's starts with a row for each output,
// over the step's input, if it has one, and the states.
template <class Real>
struct RateLaneTables {
  std::size_t factor;  // At least 2.
  std::size_t first_frames;
  std::size_t later_frames;
  std::size_t group;
  std::size_t groups;
  const std::uint32_t* coupled;  // For each group.
  const Real* first;
  const Real* later;
  const Real* readout;  // A decimator's output, over the input and the states.
  bool carried;
};

// A vector's state is three runs of as many vectors as the groups have states.
struct RateLaneState {
  // A decimator's sums so far in this step. The last is an interpolator's input.
  static constexpr std::size_t pending = 0;
  static constexpr std::size_t bases = 1;
  static constexpr std::size_t remainders = 2;
  static constexpr std::size_t runs = 3;
};

// At least one frame at the higher rate, `phase` of them into a cycle, for whole vectors of adjacent
// channels. The rows at the lower rate are those of the frames whose phase is 0.
template <class Sample>
struct RatePiece {
  // What the vector that starts at this channel reads, writes and fetches.
  [[gnu::always_inline]] RatePiece from_channel(std::size_t c) const {
    return {{in.data + c, in.stride},  {out.data + c, out.stride}, channels - c, phase, frames,
            upcoming.after(c * frames)};
  }

  Rows<const Sample> in;
  Rows<Sample> out;
  std::size_t channels;
  std::size_t phase;
  std::size_t frames;
  Upcoming<Sample> upcoming;
};

template <class Sample, class Real>
struct RateLaneKernel {
  using Run = void(const RateLaneTables<Real>& tables, Real* state, const RatePiece<Sample>& piece);

  Run* decimate;
  Run* interpolate;

  template <Isa isa>
  static RateLaneKernel on();
};

}  // namespace gyre::kernels
