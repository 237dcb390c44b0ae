#pragma once

#include <optional>
#include <span>

#include <gyre/plan.hpp>

namespace gyre::detail {

// The kernels that will run a filter's channels, and what a plan would cost on them. The figures themselves
// stand beside the kernels.
struct CostModel {
  CostModel(Precision sample_precision, std::size_t channel_count, Isa instruction_set);
  // From a user's arguments. Throws Error for too few or too many channels, or an instruction set not here.
  static CostModel checked(Precision sample, std::size_t channels, std::optional<Isa> isa);

  // The most samples that a kernel may take in one step.
  std::size_t longest_step() const;

  // The channels left over after whole vectors, if they run faster along time than in a part-filled vector.
  std::size_t time_channels(std::span<const Plan::Stage> stages) const;

  // Vector operations for one frame of every channel.
  double cost(std::span<const Plan::Stage> stages) const;

  Precision sample;
  std::size_t channels;
  Isa isa;
  std::size_t width;  // Samples in a vector.
  bool fused;         // Whether a multiply-add rounds once.
};

}  // namespace gyre::detail
