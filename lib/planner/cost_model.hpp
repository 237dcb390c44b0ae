#pragma once

#include <span>

#include <gyre/plan.hpp>

namespace gyre::detail {

// What the planner knows of the kernels that will run, and what they cost.
struct CostModel {
  Precision sample = Precision::f32;
  std::size_t channels = 1;
  std::size_t width = 1;  // Samples in a vector.
  bool fused = true;      // Whether a multiply-add rounds once.

  // The most samples that a kernel may take in one step.
  std::size_t longest_step() const;

  // The channels left over after whole vectors, if they run faster along time than in a part-filled vector.
  std::size_t time_channels(std::span<const Plan::Stage> stages) const;

  // Vector operations for one frame of every channel.
  double cost(std::span<const Plan::Stage> stages) const;
};

}  // namespace gyre::detail
