#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <gyre/filter.hpp>

#include "planner/cost_model.hpp"
#include "planner/realization.hpp"

namespace gyre::detail {

// The planned designs of all of a filter's channels. It never changes, so copies and threads may share it.
class ChannelPlans {
 public:
  struct Entry {
    Design design;
    Realization realization;
    Plan plan;
    // The states for a constant input of 1, stage by stage; not finite if there is a pole at z = 1.
    std::vector<double> settled;
  };

  // `designs` holds one for all channels, or one for each. Those that `earlier` has are not planned again: it
  // had the same costs and options.
  ChannelPlans(std::span<const Design> designs, const CostModel& costs, const FilterOptions& options,
               Sweeps sweeps = Sweeps::one, const ChannelPlans* earlier = nullptr);

  std::size_t index_of(std::size_t channel) const { return indices_.empty() ? 0 : indices_[channel]; }
  const Entry& entry(std::size_t channel) const { return entries_[index_of(channel)]; }
  std::span<const Entry> entries() const { return entries_; }
  const Plan& plan() const { return entries_.front().plan; }
  std::size_t channels() const { return plan().lane_channels + plan().time_channels; }

  // Of all channels together.
  std::size_t state_count() const { return state_count_; }
  // Equal for plans whose states mean the same.
  std::uint64_t fingerprint() const { return fingerprint_; }

  bool has_same_designs(const ChannelPlans& other) const;

 private:
  std::vector<Entry> entries_;  // One for each distinct design.
  std::vector<std::size_t> indices_;
  std::size_t state_count_ = 0;
  std::uint64_t fingerprint_ = 0;
};

// Whether a constant input brings the design's states to a stand.
bool settles(const ChannelPlans::Entry& entry);
[[noreturn]] void refuse_steady_start();

}  // namespace gyre::detail
