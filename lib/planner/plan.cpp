#include <gyre/plan.hpp>

#include <algorithm>
#include <ostream>

#include "base/checks.hpp"
#include "planner/realization.hpp"

namespace gyre {

std::vector<Plan::Stage> detail::shape_of(const Realization& realization) {
  std::vector<Plan::Stage> shape;
  shape.reserve(realization.stages.size());
  for (const Stage& stage : realization.stages)
    shape.push_back({stage.bank.sections.size(), stage.state, stage.carried});
  return shape;
}

bool detail::is_carried(std::span<const Stage> stages) {
  return std::ranges::any_of(stages, &Stage::carried);
}

std::string_view to_string(Precision precision) noexcept {
  return precision == Precision::f32 ? "f32" : "f64";
}

std::string to_string(const Plan& plan) {
  using detail::join;
  std::string text = join("stages: ", plan.stages.size(), "\n");
  // A long cascade is mostly runs of like stages.
  for (std::size_t first = 0, end = 0; first < plan.stages.size(); first = end) {
    const Plan::Stage& stage = plan.stages[first];
    while (end < plan.stages.size() && plan.stages[end].sections == stage.sections &&
           plan.stages[end].state == stage.state && plan.stages[end].carried == stage.carried)
      ++end;
    text += join("  ", first + 1, end > first + 1 ? join("-", end) : "", ": ", stage.sections,
                 stage.sections == 1 ? " section, " : " sections in parallel, ",
                 stage.carried ? "carried " : "", to_string(stage.state), " state\n");
  }
  text += join("instruction set: ", to_string(plan.isa), "\nchannels: ", plan.lane_channels,
               " in vector lanes, ", plan.time_channels, " vectorised along time\n");
  if (plan.skips_frames) text += "steps over the frames that are dropped or zero\n";
  if (!plan.promised) return text + "predicted SNR: nothing is promised, as a pole lies on the unit circle";
  return text +
         join("predicted SNR: ", detail::with_decimals(plan.predicted_snr_db, 1),
              " dB\npredicted error on an offset: ", detail::with_decimals(plan.predicted_offset_snr_db, 1),
              " dB below it");
}

std::ostream& operator<<(std::ostream& stream, const Plan& plan) { return stream << to_string(plan); }

}  // namespace gyre
