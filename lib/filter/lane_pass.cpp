#include "filter/lane_pass.hpp"

#include "kernels/dispatch.hpp"
#include "planner/look_ahead.hpp"

namespace gyre::detail {
namespace {

// One lane's coefficients, in the order of kernels::LaneSection.
template <std::size_t L>
std::vector<Wide> coefficients_for(std::span<const Stage> stages) {
  using At = kernels::LaneSection<L>;
  std::vector<Wide> all;
  for (const Stage& stage : stages) {
    for (const Wide tap : impulse_response(stage.bank, L)) all.push_back(tap);
    for (const Section& section : stage.bank.sections) {
      const LookAhead table = look_ahead(section, L);
      all.resize(all.size() + At::size);
      Wide* packed = &all[all.size() - At::size];
      const auto put = [&](std::size_t at, Vector2 pair) {
        packed[at] = pair.first;
        packed[at + 1] = pair.second;
      };
      for (std::size_t i = 0; i < L; ++i) put(At::outputs + 2 * i, table.outputs[i]);
      for (std::size_t n = 1; n < L; ++n) put(At::inputs + 2 * (n - 1), table.inputs[n]);
      const auto& [anchor, increment] = table.steps.back();
      put(At::increment, {increment.m00, increment.m01});
      put(At::increment + 2, {increment.m10, increment.m11});
      if constexpr (At::has_anchor) packed[At::anchor] = anchor;
    }
  }
  return all;
}

// Indexed [vector][coefficient][lane]. A single list of stages fills every lane.
template <std::size_t L, class Real>
AlignedVector<Real> pack(std::span<const std::span<const Stage>> lanes, std::size_t channels,
                         std::size_t width) {
  AlignedVector<Real> packed;
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
    const std::vector<Wide> own = coefficients_for<L>(lanes[lane]);
    packed.resize((lanes.size() == 1 ? width : channels) * own.size());
    Real* first = &packed[lane / width * width * own.size() + lane % width];
    for (std::size_t i = 0; i < own.size(); ++i)
      std::fill_n(first + i * width, lanes.size() == 1 ? width : 1, static_cast<Real>(own[i]));
  }
  return packed;
}

}  // namespace

template <class Sample, class Real>
LanePass<Sample, Real>::LanePass(std::span<const std::span<const Stage>> lanes, std::size_t channels, Isa isa)
    : kernel_(kernel_for<kernels::LaneKernel<Sample, Real>>(isa)), carried_(is_carried(lanes.front())) {
  std::vector<std::size_t> starts;
  for (const Stage& stage : lanes.front()) {
    sections_.push_back(static_cast<std::uint32_t>(stage.bank.sections.size()));
    starts.push_back(states_);
    states_ += 2 * stage.bank.sections.size();
  }
  long_step_ = pack<kernels::lane_step, Real>(lanes, channels, kernel_.width);
  single_step_ = pack<1, Real>(lanes, channels, kernel_.width);
  if (lanes.size() > 1) {
    long_stride_ = long_step_.size() / (channels / kernel_.width);
    single_stride_ = single_step_.size() / (channels / kernel_.width);
  }
  state = {std::move(starts), states_, kernel_.width, channels, isa};
}

template class LanePass<float, float>;
template class LanePass<float, double>;
template class LanePass<double, double>;

}  // namespace gyre::detail
