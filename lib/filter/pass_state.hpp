#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/aligned.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"

namespace gyre::detail {

// The states of one pass, for each of its channels.
template <class Real>
class PassState {
 public:
  PassState() = default;
  PassState(std::vector<std::size_t> stage_starts, std::size_t slots, std::size_t lanes, std::size_t channels,
            Isa isa)
      : stage_starts_(std::move(stage_starts)),
        slots_(slots, channels, lanes),
        all_finite_(kernel_for<kernels::SampleKernel<Real>>(isa).all_finite) {}

  std::span<Real> values() { return slots_.values(); }
  std::size_t stages() const { return stage_starts_.size(); }

  double get(std::size_t channel, std::size_t stage, std::size_t index) const {
    return slots_(channel, stage_starts_[stage] + index);
  }
  void set(std::size_t channel, std::size_t stage, std::size_t index, double value) {
    slots_(channel, stage_starts_[stage] + index) = static_cast<Real>(value);
  }

  void clear() { std::ranges::fill(values(), Real{0}); }
  void clear(std::size_t channel) {
    for (std::size_t slot = 0; slot < slots_.fields(); ++slot) slots_(channel, slot) = 0;
  }

  bool is_finite() const { return all_finite_(slots_.values().data(), slots_.values().size()); }
  bool is_finite(std::size_t channel) const {
    for (std::size_t slot = 0; slot < slots_.fields(); ++slot) {
      if (!std::isfinite(slots_(channel, slot))) return false;
    }
    return true;
  }

 private:
  std::vector<std::size_t> stage_starts_;
  LaneFields<Real> slots_;
  bool (*all_finite_)(const Real*, std::size_t) = nullptr;
};

}  // namespace gyre::detail
