#include "filter/time_pass.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "planner/look_ahead.hpp"

namespace gyre::detail {
namespace {

using kernels::FrameGroup;
using kernels::TimeGroup;

// The section's states are lanes `lane` and `lane + 1` of the group.
template <class Real>
void pack_section(const Section& section, std::size_t lane, std::size_t width, Real* group) {
  const auto at = [&](std::size_t table, std::size_t vector) {
    return group + (table * width + vector) * width;
  };
  const auto put = [&](Real* vector, Wide first, Wide second) {
    vector[lane] = static_cast<Real>(first);
    vector[lane + 1] = static_cast<Real>(second);
  };
  const LookAhead table = look_ahead(section, width);
  for (std::size_t n = 0; n < width; ++n) {
    put(at(TimeGroup::inputs, width - 1 - n), table.inputs[n].first, table.inputs[n].second);
    at(TimeGroup::outputs, lane)[n] = static_cast<Real>(table.outputs[n].first);
    at(TimeGroup::outputs, lane + 1)[n] = static_cast<Real>(table.outputs[n].second);
    const auto& [anchor, increment] = table.steps[n];
    put(at(TimeGroup::steps, 3 * n), anchor, anchor);
    put(at(TimeGroup::steps, 3 * n + 1), increment.m00, increment.m11);
    put(at(TimeGroup::steps, 3 * n + 2), increment.m01, increment.m10);
  }
}

// Picks out of a stage's tables what a single frame needs.
template <class Real>
void append_single_frame(const Real* taps, std::size_t groups, std::size_t width,
                         AlignedVector<Real>& table) {
  for (std::size_t g = 0; g < groups; ++g) {
    const auto at = [&](std::size_t part, std::size_t vector) {
      return taps + ((1 + g * TimeGroup::size + part) * width + vector) * width;
    };
    table.resize(table.size() + FrameGroup::size * width);
    Real* const group = &table[table.size() - FrameGroup::size * width];
    std::copy_n(at(TimeGroup::inputs, width - 1), width, group + FrameGroup::input * width);
    for (std::size_t k = 0; k < width; ++k)
      group[FrameGroup::output * width + k] = *at(TimeGroup::outputs, k);
    std::copy_n(at(TimeGroup::steps, 0), 3 * width, group + FrameGroup::step * width);
  }
  table.insert(table.end(), width, taps[0]);
}

}  // namespace

template <class Sample, class Real>
TimePass<Sample, Real>::TimePass(std::span<const Stage> stages, std::size_t channels, Isa isa)
    : kernel_(kernel_for<kernels::TimeKernel<Sample, Real>>(isa)) {
  const auto tables = std::make_shared<Tables>();
  const std::size_t width = kernel_.width;
  std::vector<std::size_t> starts;
  std::size_t all_slots = 0;  // One channel's states, with each stage's padded to whole vectors.
  for (const Stage& stage : stages) {
    const std::vector<Section>& sections = stage.bank.sections;
    const std::size_t slots = kernels::time_groups(sections.size(), width) * width;
    tables->sections.push_back(static_cast<std::uint32_t>(sections.size()));
    starts.push_back(all_slots);
    all_slots += slots;

    const std::size_t start = tables->for_blocks.size();
    tables->for_blocks.resize(start + (width + slots * TimeGroup::size) * width);
    Real* taps = &tables->for_blocks[start];
    const std::vector<Wide> response = impulse_response(stage.bank, width);
    for (std::size_t j = 0; j < width; ++j) {
      for (std::size_t i = j; i < width; ++i) taps[j * width + i] = static_cast<Real>(response[i - j]);
    }
    for (std::size_t k = 0; k < sections.size(); ++k) {
      pack_section(sections[k], 2 * k % width, width,
                   taps + (1 + 2 * k / width * TimeGroup::size) * width * width);
    }
    append_single_frame(taps, slots / width, width, tables->for_frames);
  }
  state = {std::move(starts), all_slots, 1, channels, isa};
  tables->blocks = {tables->sections.data(), stages.size(), tables->for_blocks.data(), state.to_remainder(),
                    is_carried(stages)};
  tables->frames = tables->blocks;
  tables->frames.coefficients = tables->for_frames.data();
  tables_ = tables;
}

template class TimePass<float, float>;
template class TimePass<float, double>;
template class TimePass<double, double>;

}  // namespace gyre::detail
