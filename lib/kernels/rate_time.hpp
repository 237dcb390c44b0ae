#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// The most frames in a step, and in one that spans several cycles: a call that ends in mid-step repeats it.
inline constexpr std::size_t rate_time_step = 128;
inline constexpr std::size_t rate_time_cycles_step = 64;
inline constexpr std::size_t most_rate_states = 64;
// The most vectors of rows that are summed together.
inline constexpr std::size_t rate_time_vectors = 4;

// A step of one channel is a matrix times its inputs and states. The rows are its outputs and then what it
// adds to the states, along the lanes. The table has, for each band of vectors, a column for each input and
// then for each state.
template <class Real>
struct RateTimeStep {
  std::size_t inputs;
  std::size_t outputs;
  std::size_t lead_rows;  // Before the states: the outputs, and perhaps zeros.
  std::size_t states;
  std::size_t vectors;
  const Real* table;
  const Real* is_state;  // For each row, 1 or 0.
  bool carried;
};

// In vector operations, for one step.
struct RateTimeCost {
  static constexpr double step(std::size_t columns, std::size_t vectors) {
    const std::size_t bands = (vectors + rate_time_vectors - 1) / rate_time_vectors;
    const auto loads = static_cast<double>(columns * (vectors + bands) + band_overhead * bands);
    return loads > latency ? loads : latency;
  }

  static constexpr std::size_t band_overhead = 16;
  // From storing the states to storing them again.
  static constexpr double latency = 70;
};

template <class Sample, class Real>
struct RateTimeKernel {
  // Takes `count` steps, over at most time_chunk frames. A channel's state is its rows, and then as many
  // remainders. It goes from `before` to `after`, which may be the same. Null where there are no vectors.
  void (*run)(const RateTimeStep<Real>& step, const Real* before, Real* after, Rows<const Sample> in,
              Sample* out, std::size_t count);

  template <Isa isa>
  static RateTimeKernel on();
};

}  // namespace gyre::kernels
