#pragma once

#include <span>
#include <type_traits>
#include <vector>

#include <gyre/plan.hpp>

#include "state_space/section.hpp"

namespace gyre::detail {

// In zero phase, a filter's output goes through it again.
enum class Sweeps { one, two };

template <class T>
inline constexpr Precision precision_of = std::is_same_v<T, float> ? Precision::f32 : Precision::f64;

// Two real poles that are each alone in a section add a state apiece.
inline constexpr std::size_t most_states = max_poles + 2;

struct Stage {
  Bank bank;
  Precision state = Precision::f32;
  bool carried = false;
};

// Whether these stages, run as one pass, carry their state: if one does, all must.
bool is_carried(std::span<const Stage> stages);

// The planner's result: the numbers behind a Plan. There is always a stage, though it may have no sections.
struct Realization {
  std::vector<Stage> stages;
  bool promised = true;
  double predicted_snr_db = 0;
  double predicted_offset_snr_db = 0;
};

std::vector<Plan::Stage> shape_of(const Realization& realization);

}  // namespace gyre::detail
