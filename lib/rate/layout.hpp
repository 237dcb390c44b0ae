#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "planner/cost_model.hpp"
#include "rate/recurrence.hpp"

namespace gyre::detail {

// How the frames are cut into steps. Either the first holds whole cycles, or it and some later ones make one.
struct Stepping {
  std::size_t first_frames;
  std::size_t later_frames;  // 0 if there are none.
};

// How a Recurrence lies on the kernels, in one precision, and what that costs.
struct RateLayout {
  // `stages` is empty for a half-band filter.
  RateLayout(const Recurrence& system, std::span<const Stage> stages, const CostModel& costs,
             Precision state);

  // Vector operations for a frame of every channel, at the higher rate.
  double cost(bool carried) const { return plain_cost + (carried ? carrying_cost : 0); }

  std::size_t width;  // Of a vector of states.
  std::size_t lane_channels = 0;
  std::size_t time_channels = 0;
  Stepping in_lanes;
  Stepping along_time{};
  // As in kernels::RateLaneTables.
  std::size_t group = 0;
  std::vector<std::uint32_t> coupled;
  double plain_cost = 0;
  double carrying_cost = 0;
};

// Every step's length divides this many cycles.
inline constexpr std::size_t most_cycles_a_step = 32;

}  // namespace gyre::detail
