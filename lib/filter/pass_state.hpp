#pragma once

#include <algorithm>
#include <span>

#include "base/aligned.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {

// The states of one pass, for each of its channels. In float each is a base and a remainder (see
// kernels/carry.hpp), and all the bases come first.
template <class Real>
class PassState {
 public:
  PassState() = default;
  PassState(std::vector<std::size_t> stage_starts, std::size_t slots, std::size_t lanes, std::size_t channels,
            Isa isa)
      : stage_starts_(std::move(stage_starts)),
        to_remainders_(can_carry ? round_up(channels, lanes) : 0),
        slots_(slots, channels + to_remainders_, lanes),
        all_finite_(kernel_for<kernels::SampleKernel<Real>>(isa).all_finite) {}

  // Where a channel's states start, if it is the first of its lanes.
  Real* of(std::size_t channel) { return slots_.values().data() + channel * slots_.fields(); }
  std::ptrdiff_t to_remainder() const {
    return static_cast<std::ptrdiff_t>(to_remainders_ * slots_.fields());
  }
  std::size_t stages() const { return stage_starts_.size(); }

  double get(std::size_t channel, std::size_t stage, std::size_t index) const {
    const std::size_t slot = stage_starts_[stage] + index;
    const double base = slots_(channel, slot);
    return can_carry ? base + slots_(channel + to_remainders_, slot) : base;
  }
  void set(std::size_t channel, std::size_t stage, std::size_t index, double value) {
    const std::size_t slot = stage_starts_[stage] + index;
    const Real base = slots_(channel, slot) = static_cast<Real>(value);
    if (can_carry) slots_(channel + to_remainders_, slot) = static_cast<Real>(value - base);
  }

  void clear() { std::ranges::fill(slots_.values(), Real{0}); }
  void clear(std::size_t channel) {
    slots_.clear(channel);
    if (can_carry) slots_.clear(channel + to_remainders_);
  }

  // A kernel leaves a remainder finite unless its base is not.
  bool is_finite() const {
    return all_finite_(slots_.values().data(), slots_.values().size() / (can_carry ? 2 : 1));
  }
  bool is_finite(std::size_t channel) const { return slots_.is_finite(channel); }

 private:
  static constexpr bool can_carry = kernels::can_carry<Real>;

  std::vector<std::size_t> stage_starts_;
  std::size_t to_remainders_ = 0;  // In channels.
  LaneFields<Real> slots_;
  bool (*all_finite_)(const Real*, std::size_t) = nullptr;
};

}  // namespace gyre::detail
