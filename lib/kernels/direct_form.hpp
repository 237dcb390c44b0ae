#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

inline constexpr std::size_t most_direct_states = 256;

// Each section has b and then a, of order + 1 numbers each, with a0 = 1. Without feedback there is only one.
struct DirectFormTables {
  std::size_t sections;
  std::size_t order;
  bool has_feedback;
  const double* coefficients;
};

struct DirectFormKernel {
  // Whole vectors of adjacent channels, whose states lie as in LaneFields.
  void (*in_lanes)(const DirectFormTables& tables, double* state, Rows<const double> in, Rows<double> out,
                   std::size_t channels, std::size_t frames);
  // One channel, for at most time_chunk frames.
  void (*on_channel)(const DirectFormTables& tables, double* state, Rows<const double> in, double* out,
                     std::size_t frames);

  template <Isa isa>
  static DirectFormKernel on();
};

}  // namespace gyre::kernels
