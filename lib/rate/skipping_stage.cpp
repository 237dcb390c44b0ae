#include "kernels/dispatch.hpp"
#include "rate/half_band_steps.hpp"
#include "rate/lane_steps.hpp"
#include "rate/rate_stage.hpp"
#include "rate/time_steps.hpp"

namespace gyre::detail {
namespace {

template <class T, class Real, template <class, class> class Lanes, template <class, class> class Times>
class SkippingStage final : public RateStage<T>, private Job<T> {
 public:
  SkippingStage(const SkippingPlan& plan, std::size_t width)
      : RateStage<T>(plan.system.change),
        Job<T>({.lane_channels = plan.layout.lane_channels}),
        width_(width),
        lanes_(plan, round_up(plan.layout.lane_channels, width)),
        times_(plan),
        settled_(plan.system.settled()),
        states_are_finite_(kernel_for<kernels::SampleKernel<Real>>(plan.plan.isa).all_finite),
        samples_are_finite_(kernel_for<kernels::SampleKernel<T>>(plan.plan.isa).all_finite) {}

  std::unique_ptr<RateStage<T>> clone() const override { return std::make_unique<SkippingStage>(*this); }

  void run(const Walker<T>& walker, const Route& route, const BufferView<const T>& in,
           const BufferView<T>& out) override {
    walker.walk(route, in, out, *this);
  }

  void clear() override {
    std::ranges::fill(lanes_.state.values(), Real{0});
    std::ranges::fill(times_.state.values(), Real{0});
    std::ranges::fill(times_.pending.values(), T{0});
  }

  void settle(std::size_t channel, double level) override {
    if (channel < lane_channels()) return settle(lanes_, channel, level);
    times_.pending.clear(channel - lane_channels());
    settle(times_, channel - lane_channels(), level);
  }

  bool is_finite() const override {
    const auto all = [](auto are_finite, const auto& fields) {
      return fields.values().empty() || are_finite(fields.values().data(), fields.values().size());
    };
    return all(states_are_finite_, lanes_.state) && all(states_are_finite_, times_.state) &&
           all(samples_are_finite_, times_.pending);
  }

  bool is_finite(std::size_t channel) const override {
    if (channel < lane_channels()) return lanes_.state.is_finite(channel);
    return times_.state.is_finite(channel - lane_channels()) &&
           times_.pending.is_finite(channel - lane_channels());
  }

 private:
  std::size_t lane_channels() const { return this->shape().lane_channels; }

  void on_vectors(const Piece<T>& piece) override {
    const Region& region = piece.region;
    const std::size_t phase = remainder_of(region.frame, this->change().factor);
    lanes_.run(region.channel, {piece.in, piece.out, (region.channels + width_ - 1) & ~(width_ - 1), phase,
                                region.frames, piece.upcoming});
  }

  void on_channel(const Piece<T>& piece) override {
    const Region& region = piece.region;
    times_.run(region.channel - lane_channels(), region.frame, region.frames, piece.in, piece.out.data);
  }

  template <class Steps>
  void settle(Steps& steps, std::size_t channel, double level) {
    steps.state.clear(channel);
    for (std::size_t k = 0; k < settled_.size(); ++k) {
      const Real base = steps.state(channel, steps.bases + k) = static_cast<Real>(level * settled_[k]);
      if (steps.remainders != 0)
        steps.state(channel, steps.remainders + k) = static_cast<Real>(level * settled_[k] - base);
    }
  }

  std::size_t width_;
  Lanes<T, Real> lanes_;
  Times<T, Real> times_;
  std::vector<double> settled_;
  bool (*states_are_finite_)(const Real*, std::size_t);
  bool (*samples_are_finite_)(const T*, std::size_t);
};

template <class T, class Real>
std::unique_ptr<RateStage<T>> stage_in(const SkippingPlan& plan) {
  const std::size_t width = kernels::traits_of(plan.plan.isa).width(sizeof(T));
  if (plan.half_band.coefficients.empty())
    return std::make_unique<SkippingStage<T, Real, LaneSteps, TimeSteps>>(plan, width);
  return std::make_unique<SkippingStage<T, Real, HalfBandSteps, HalfBandSteps>>(plan, width);
}

}  // namespace

template <class T>
std::unique_ptr<RateStage<T>> RateStage<T>::skipping(const SkippingPlan& plan) {
  return plan.plan.stages.front().state == precision_of<T> ? stage_in<T, T>(plan) : stage_in<T, double>(plan);
}

template std::unique_ptr<RateStage<float>> RateStage<float>::skipping(const SkippingPlan&);
template std::unique_ptr<RateStage<double>> RateStage<double>::skipping(const SkippingPlan&);

}  // namespace gyre::detail
