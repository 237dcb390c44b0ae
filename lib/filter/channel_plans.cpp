#include "filter/channel_plans.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "base/checks.hpp"
#include "planner/planner.hpp"

namespace gyre::detail {
namespace {

std::vector<double> settled_states(const Realization& realization) {
  std::vector<double> states;
  Wide level = 1;
  for (const Stage& stage : realization.stages) {
    for (const Section& section : stage.bank.sections) {
      const Vector2 state = settled_state(section);
      states.push_back(static_cast<double>(level * state.first));
      states.push_back(static_cast<double>(level * state.second));
    }
    level *= dc_gain(stage.bank);
  }
  return states;
}

void mix_into(std::uint64_t& hash, std::uint64_t value) {
  hash = std::rotl((hash ^ value) * 0x9E3779B97F4A7C15U, 29);
}

void mix_into(std::uint64_t& hash, const Realization& realization) {
  for (const Stage& stage : realization.stages) {
    mix_into(hash, stage.bank.sections.size());
    mix_into(hash, std::bit_cast<std::uint64_t>(static_cast<double>(stage.bank.direct)));
    for (const Section& s : stage.bank.sections) {
      for (const Wide value : {s.a.m00, s.a.m01, s.a.m11, s.c.first, s.c.second}) {
        mix_into(hash, std::bit_cast<std::uint64_t>(static_cast<double>(value)));
      }
    }
  }
}

}  // namespace

ChannelPlans::ChannelPlans(std::span<const Design> designs, const CostModel& costs,
                           const FilterOptions& options, Sweeps sweeps, const ChannelPlans* earlier) {
  std::map<std::vector<Design::Row>, const Realization*> realized;
  for (std::size_t k = 0; earlier != nullptr && k < earlier->entries_.size(); ++k)
    realized.emplace(earlier->entries_[k].design.sos(), &earlier->entries_[k].realization);
  const auto realization_of = [&](const Design& design) {
    const auto found = realized.find(design.sos());
    return found != realized.end() ? *found->second : realize(design, costs, options, sweeps);
  };
  std::map<std::vector<Design::Row>, std::size_t> known;
  for (const Design& design : designs) {
    const auto [found, is_new] = known.emplace(design.sos(), entries_.size());
    try {
      if (is_new) entries_.push_back({design, realization_of(design), {}, {}});
    } catch (const Error& error) {
      if (designs.size() == 1) throw;
      refuse("channel ", indices_.size(), ": ", error.what());
    }
    indices_.push_back(found->second);
  }
  if (entries_.size() == 1) indices_.clear();

  const std::size_t along_time = costs.time_channels(shape_of(entry(costs.channels - 1).realization));
  mix_into(fingerprint_, costs.channels);
  for (const std::size_t index : indices_) mix_into(fingerprint_, index);
  for (Entry& planned : entries_) {
    const Realization& realization = planned.realization;
    planned.plan = {shape_of(realization),
                    costs.isa,
                    costs.channels - along_time,
                    along_time,
                    realization.promised,
                    realization.predicted_snr_db,
                    realization.predicted_offset_snr_db};
    planned.settled = settled_states(realization);
    mix_into(fingerprint_, realization);
  }
  for (std::size_t c = 0; c < costs.channels; ++c) state_count_ += entry(c).settled.size();
}

bool ChannelPlans::has_same_designs(const ChannelPlans& other) const {
  return indices_ == other.indices_ &&
         std::ranges::equal(entries_, other.entries_, {}, &Entry::design, &Entry::design);
}

bool settles(const ChannelPlans::Entry& entry) {
  return std::ranges::all_of(entry.settled, [](double state) { return std::isfinite(state); });
}

void refuse_steady_start() {
  refuse("the design has a pole at z = 1, so a constant input never settles; start it from rest instead");
}

}  // namespace gyre::detail
