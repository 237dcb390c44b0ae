#pragma once

#include <vector>

#include "filter/channel_plans.hpp"

namespace gyre::detail {

// Estimates the state that one design would have now from the state that another has, both having heard the
// same input. With it a retuned filter starts warm, however differently it is built.
class Handover {
 public:
  Handover(const ChannelPlans::Entry& from, const ChannelPlans::Entry& to);

  // What the input's offset accounts for is known exactly in both designs. Only the rest is estimated.
  void apply(const double* old_state, double offset, double* new_state) const;

  // The time constant with which the new design follows an offset.
  double memory_frames() const { return memory_frames_; }

 private:
  double memory_frames_ = 1;
  double (*dot_)(const double*, const double*, std::size_t);
  std::vector<double> matrix_;  // By rows.
  // The states for an offset of 1; zeros unless both designs settle.
  std::vector<double> old_settled_;
  std::vector<double> new_settled_;
};

}  // namespace gyre::detail
