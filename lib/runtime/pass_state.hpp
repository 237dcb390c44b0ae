#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/samples.hpp"
#include "runtime/aligned.hpp"
#include "runtime/dispatch.hpp"

namespace gyre::detail {

// The states of one pass, indexed [channel / lanes][slot][channel % lanes].
template <class Real>
class PassState {
 public:
  PassState() = default;
  PassState(std::vector<std::size_t> stage_starts, std::size_t slots, std::size_t lanes, std::size_t channels, Isa isa)
      : stage_starts_(std::move(stage_starts)), slots_(slots), lanes_(lanes), values_(channels * slots),
        all_finite_(kernel_for<kernels::SampleKernel<Real>>(isa).all_finite) {}

  std::span<Real> values() { return values_; }
  std::size_t stages() const { return stage_starts_.size(); }

  double get(std::size_t channel, std::size_t stage, std::size_t index) const { return values_[at(channel, stage_starts_[stage] + index)]; }
  void set(std::size_t channel, std::size_t stage, std::size_t index, double value) {
    values_[at(channel, stage_starts_[stage] + index)] = static_cast<Real>(value);
  }

  void clear() { std::ranges::fill(values_, 0); }
  void clear(std::size_t channel) {
    for (std::size_t slot = 0; slot < slots_; ++slot) values_[at(channel, slot)] = 0;
  }

  bool is_finite() const { return all_finite_(values_.data(), values_.size()); }
  bool is_finite(std::size_t channel) const {
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      if (!std::isfinite(values_[at(channel, slot)])) return false;
    }
    return true;
  }

 private:
  std::size_t at(std::size_t channel, std::size_t slot) const { return (channel / lanes_ * slots_ + slot) * lanes_ + channel % lanes_; }

  std::vector<std::size_t> stage_starts_;
  std::size_t slots_ = 0;
  std::size_t lanes_ = 1;
  AlignedVector<Real> values_;
  bool (*all_finite_)(const Real*, std::size_t) = nullptr;
};

}  // namespace gyre::detail
