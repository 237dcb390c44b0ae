#include "rate/lane_steps.hpp"

#include "kernels/dispatch.hpp"

namespace gyre::detail {
namespace {

// The states that fill out the last group stay at 0.
Wide entry_or_zero(const Matrix<Wide>& matrix, std::size_t row, std::size_t column) {
  return row < matrix.rows() && column < matrix.columns() ? matrix(row, column) : 0;
}

// These two are in the order of kernels::RateLaneTables.
std::vector<Wide> output_rows(const StepMap& step, const RateLayout& layout, bool has_input) {
  std::vector<Wide> table;
  for (std::size_t p = 0; p < step.o.rows(); ++p) {
    if (has_input) table.push_back(step.h(p, 0));
    for (std::size_t i = 0; i < layout.coupled.size() * layout.group; ++i)
      table.push_back(entry_or_zero(step.o, p, i));
  }
  return table;
}

std::vector<Wide> lane_table(const StepMap& step, const RateLayout& layout, bool is_down) {
  std::vector<Wide> table = is_down ? std::vector<Wide>() : output_rows(step, layout, step.k.columns() > 0);
  for (std::size_t g = layout.coupled.size(); g-- > 0;) {
    const auto add_column = [&](auto entry) {
      for (std::size_t i = g * layout.group; i < (g + 1) * layout.group; ++i) table.push_back(entry(i));
    };
    for (std::size_t j = 0; j < step.k.columns(); ++j)
      add_column([&](auto i) { return entry_or_zero(step.k, i, j); });
    for (std::size_t k = 0; k < layout.coupled[g]; ++k)
      add_column([&](auto i) { return i / 2 == k / 2 ? 0 : entry_or_zero(step.e, i, k); });
    add_column([&](auto i) { return entry_or_zero(step.e, i, i ^ 1U); });
    add_column([&](auto i) { return entry_or_zero(step.e, i, i); });
  }
  return table;
}

template <class Real>
AlignedVector<Real> with_copies(const std::vector<Wide>& table, std::size_t copies) {
  AlignedVector<Real> packed(table.size() * copies);
  for (std::size_t i = 0; i < packed.size(); ++i) packed[i] = static_cast<Real>(table[i / copies]);
  return packed;
}

}  // namespace

template <class Sample, class Real>
LaneSteps<Sample, Real>::LaneSteps(const SkippingPlan& plan, std::size_t channels) {
  if (channels == 0) return;
  const auto tables = std::make_shared<Tables>();
  tables_ = tables;
  const RateLayout& layout = plan.layout;
  const bool is_down = plan.system.change.is_down;
  const Isa isa = plan.plan.isa;
  const auto kernel = kernel_for<kernels::RateLaneKernel<Sample, Real>>(isa);
  kernel_ = is_down ? kernel.decimate : kernel.interpolate;
  const std::size_t copies = kernels::rate_lane_copies(isa, layout.width);
  const auto [first_frames, later_frames] = layout.in_lanes;
  const StepMap first = plan.system.step(0, first_frames);
  tables->coupled = layout.coupled;
  tables->first = with_copies<Real>(lane_table(first, layout, is_down), copies);
  if (later_frames > 0)
    tables->later =
        with_copies<Real>(lane_table(plan.system.step(first_frames, later_frames), layout, is_down), copies);
  if (is_down) tables->readout = with_copies<Real>(output_rows(first, layout, true), copies);
  const bool carried = plan.plan.stages.front().carried;
  tables->view = {plan.system.change.factor,
                  first_frames,
                  later_frames,
                  layout.group,
                  layout.coupled.size(),
                  tables->coupled.data(),
                  tables->first.data(),
                  tables->later.data(),
                  tables->readout.data(),
                  carried};

  const std::size_t run = layout.coupled.size() * layout.group;
  bases = kernels::RateLaneState::bases * run;
  remainders = carried ? kernels::RateLaneState::remainders * run : 0;
  state = {kernels::RateLaneState::runs * run, channels, layout.width};
}

template class LaneSteps<float, float>;
template class LaneSteps<float, double>;
template class LaneSteps<double, double>;

}  // namespace gyre::detail
