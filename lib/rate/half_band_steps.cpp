#include "rate/half_band_steps.hpp"

#include <cmath>

#include "kernels/dispatch.hpp"

namespace gyre::detail {

template <class Sample, class Real>
HalfBandSteps<Sample, Real>::HalfBandSteps(const SkippingPlan& plan, std::size_t channels)
    : state(plan.half_band.coefficients.size() + 1, channels, plan.layout.width),
      sections_(plan.half_band.coefficients.size()) {
  const auto kernel = kernel_for<kernels::HalfBandKernel<Sample, Real>>(plan.plan.isa);
  kernel_ = plan.system.change.is_down ? kernel.decimate : kernel.interpolate;
  for (const double a : plan.half_band.coefficients)
    table_.insert(table_.end(), plan.layout.width, static_cast<Real>(a));
}

template <class Sample, class Real>
HalfBandSteps<Sample, Real>::HalfBandSteps(const SkippingPlan& plan)
    : state(round_up(plan.half_band.coefficients.size() + 1, plan.layout.width), plan.layout.time_channels,
            1),
      sections_(plan.half_band.coefficients.size()) {
  const auto kernel = kernel_for<kernels::HalfBandKernel<Sample, Real>>(plan.plan.isa);
  kernel_ = plan.system.change.is_down ? kernel.decimate_along_time : kernel.interpolate_along_time;
  const std::size_t width = plan.layout.width;
  for (const double exact : plan.half_band.coefficients) {
    // The powers are of the rounded coefficient, so that the section stays all-pass.
    const auto a = static_cast<Real>(exact);
    const auto power = [&](std::size_t n) {
      return static_cast<Real>(std::pow(-Wide{a}, static_cast<Wide>(n)));
    };
    for (std::size_t shift = 1; shift < width; shift *= 2) {
      table_.insert(table_.end(), shift, 0);
      table_.insert(table_.end(), width - shift, power(shift));
    }
    for (std::size_t lane = 0; lane < width; ++lane) table_.push_back(power(lane + 1));
    table_.insert(table_.end(), width, a);
  }
}

template class HalfBandSteps<float, float>;
template class HalfBandSteps<float, double>;
template class HalfBandSteps<double, double>;

}  // namespace gyre::detail
