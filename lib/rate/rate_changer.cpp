#include "rate/rate_changer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "filter/channel_plans.hpp"
#include "planner/planner.hpp"

namespace gyre::detail {
namespace {

// Measured: vector operations to drop a frame or to put one in, for a vector of channels and for a single
// one.
constexpr double vector_copying_cost = 7;
constexpr double channel_copying_cost = 2;

}  // namespace

template <class T>
RateChanger<T>::RateChanger(const RateChange& change, std::size_t channels, const FilterOptions& options)
    : change_(change),
      costs_(CostModel::checked(precision_of<T>, channels, options.isa)),
      walker_(costs_.isa) {
  require_rate_factor("the factor", change.factor);
}

template <class T>
RateChanger<T>::RateChanger(const Design& design, const RateChange& change, std::size_t channels,
                            const FilterOptions& options)
    : RateChanger(change, channels, options) {
  use_design(design, options);
}

template <class T>
RateChanger<T>::RateChanger(const AntiAliasing& goal, const RateChange& change, std::size_t channels,
                            const FilterOptions& options)
    : RateChanger(change, channels, options) {
  if (change.factor > 1 && std::has_single_bit(change.factor)) {
    use_half_bands(goal, options);
  } else {
    use_design(anti_aliasing_filter(change.factor, goal), options);
  }
}

template <class T>
RateChanger<T>::RateChanger(const RateChanger& other)
    : change_(other.change_),
      costs_(other.costs_),
      walker_(other.walker_),
      design_(other.design_),
      half_bands_(other.half_bands_),
      delay_samples_(other.delay_samples_),
      settles_(other.settles_),
      plan_(other.plan_),
      position_(other.position_),
      faults_(other.faults_) {
  for (const auto& stage : other.stages_) stages_.push_back(stage->clone());
}

// The plan for the full rate comes first: it refuses what a Filter would, and is the one to beat.
template <class T>
void RateChanger<T>::use_design(const Design& design, const FilterOptions& options) {
  design_ = design;
  delay_samples_ = design.group_delay_samples(0, 1) / static_cast<double>(factor());
  settles_ = std::ranges::none_of(poles_of(factorize(design)), [&](std::complex<double> pole) {
    const auto images = static_cast<double>(change_.in().every);
    return std::abs(pole) >= 1 - unit_circle_tolerance &&
           std::abs(std::pow(pole, images) - 1.0) < 1e-12 * images;
  });
  const Design::Row gain{static_cast<double>(change_.in().every), 0, 0, 1, 0, 0};
  const Design scaled = Design::from_sos({&gain, 1}) * design;
  auto plans = std::make_shared<const ChannelPlans>(std::span(&scaled, 1), costs_, options);
  plan_ = plans->plan();
  const double cost =
      costs_.cost(plan_.stages) + channel_copying_cost * static_cast<double>(plan_.time_channels) +
      vector_copying_cost * static_cast<double>(plan_.lane_channels) / static_cast<double>(costs_.width);
  const std::optional<SkippingPlan> skipping =
      factor() > 1 && plan_.promised ? plan_skipping(design, change_, costs_, options, cost) : std::nullopt;
  if (skipping) plan_ = skipping->plan;
  stages_.push_back(skipping ? RateStage<T>::skipping(*skipping)
                             : RateStage<T>::at_full_rate(std::move(plans), change_));
}

template <class T>
void RateChanger<T>::use_half_bands(const AntiAliasing& goal, const FilterOptions& options) {
  // Planning no filter at all refuses the options that no filter could meet.
  realize(Design(), costs_, options);
  half_bands_ = half_bands(factor(), goal);
  for (const HalfBand& filter : half_bands_) delay_samples_ = (delay_samples_ + filter.delay_samples()) / 2;
  std::vector<HalfBand> in_order = half_bands_;
  if (!change_.is_down) std::ranges::reverse(in_order);
  const std::vector<SkippingPlan> plans = plan_half_bands(in_order, change_.is_down, costs_, options);
  plan_ = plan_of(plans);
  for (const SkippingPlan& plan : plans) stages_.push_back(RateStage<T>::skipping(plan));
}

template <class T>
std::size_t RateChanger<T>::output_frames(std::size_t input_frames) const noexcept {
  return change_.is_down ? change_.out().from(position_).frames_before(input_frames)
                         : input_frames * factor();
}

template <class T>
template <class In>
void RateChanger<T>::process(const BufferView<const In>& in, const BufferView<T>& out) {
  require_view("the input", in, channels(), in.frames());
  require_view("the output", out, channels(), out.frames());
  if (in.frames() == 0) return;
  const bool shares = checked_sharing_across_rates(in, out).with_input;
  if (shares && factor() > 1 && !change_.is_down)
    refuse("the output is also the input, which it would outrun; give it its own memory");
  if (shares && channels() > most_staged_channels)
    refuse("the output is also the input, which needs at most ", std::size_t{most_staged_channels},
           " channels; give it its own memory");
  const FloatMode mode;
  shares ? run_staged(in, out) : run(in, out);
  if (!std::ranges::all_of(stages_, [](const auto& stage) { return stage->is_finite(); })) clear_faults();
}

// The kernels write ahead of what they have read, so they must not see the input itself.
template <class T>
template <class In>
void RateChanger<T>::run_staged(const BufferView<const In>& in, const BufferView<T>& out) {
  Block<In> block;
  std::size_t written = 0;
  for_each_span(0, in.frames(), Block<In>::capacity / channels(), [&](std::size_t first, std::size_t frames) {
    const BufferView<In> copy = block.view_like(in.slice_frames(first, frames));
    copy_samples(in.slice_frames(first, frames), copy);
    const std::size_t count = output_frames(frames);
    run<In>(copy, out.slice_frames(written, count));
    written += count;
  });
}

template <class T>
template <class In>
void RateChanger<T>::run(const BufferView<const In>& in, const BufferView<T>& out) {
  const Route route{
      {0, channels(), position_, std::max(in.frames(), out.frames())}, change_.in(), change_.out()};
  position_ = remainder_of(position_ + route.region.frames, most_cycles_a_step * factor());
  if constexpr (std::is_same_v<In, T>) {
    if (stages_.size() == 1 && (plan_.skips_frames || factor() == 1))
      return stages_[0]->run(walker_, route, in, out);
  }
  walker_.for_each_block(route, in, out, [&](const auto&... block) { run_stages(block...); });
}

// The samples between half-band stages take turns in the two halves of a Block.
template <class T>
void RateChanger<T>::run_stages(const Route& block, const BufferView<const T>& in, const BufferView<T>& out) {
  if (stages_.size() == 1) return stages_[0]->run(walker_, block, in, out);
  Block<T> between;
  const Region& all = block.region;
  // The block's frames after so many halvings.
  const auto halved = [&](std::size_t times) {
    const auto before = [&](std::size_t frame) { return (frame + (std::size_t{1} << times) - 1) >> times; };
    return Region{all.channel, all.channels, before(all.frame),
                  before(all.frame + all.frames) - before(all.frame)};
  };
  BufferView<const T> from = in;
  for (std::size_t k = 0; k < stages_.size(); ++k) {
    const std::size_t halvings = change_.is_down ? k : stages_.size() - 1 - k;
    const BufferView<T> to =
        k + 1 == stages_.size()
            ? out
            : between.half(k % 2, all.channels, halved(halvings + (change_.is_down ? 1 : 0)).frames,
                           all.channel >= plan_.lane_channels);
    const RateChange& change = stages_[k]->change();
    stages_[k]->run(walker_, {halved(halvings), change.in(), change.out()}, from, to);
    from = to;
  }
}

template <class T>
void RateChanger<T>::clear_faults() {
  for (std::size_t c = 0; c < channels(); ++c) {
    if (std::ranges::all_of(stages_, [&](const auto& stage) { return stage->is_finite(c); })) continue;
    reset(c);
    ++faults_;
  }
}

template <class T>
void RateChanger<T>::reset() noexcept {
  for (const auto& stage : stages_) stage->clear();
  position_ = 0;
}

template <class T>
void RateChanger<T>::reset(std::size_t channel) {
  require_index("channel", channel, channels());
  for (const auto& stage : stages_) stage->settle(channel, 0);
}

// A half-band stage passes a constant unchanged, so every stage settles on the same one.
template <class T>
void RateChanger<T>::start_steady(const BufferView<const T>& in) {
  require_steady_start(in, channels());
  if (!settles_ && change_.in().every == 1) refuse_steady_start();
  if (!settles_)
    refuse(
        "the design has a pole at z = 1 or at an image of that, so a constant input never settles; start it "
        "from rest instead");
  reset();
  for (std::size_t c = 0; c < channels(); ++c) {
    for (const auto& stage : stages_) stage->settle(c, std::isfinite(in(c, 0)) ? in(c, 0) : 0);
  }
}

template <class T>
std::complex<double> RateChanger<T>::response(double hz, double rate) const {
  std::complex<double> gain = design_.response(hz, rate);
  for (std::size_t k = 0; k < half_bands_.size(); ++k)
    gain *= half_bands_[k].response(std::ldexp(hz / rate, static_cast<int>(k)));
  return gain;
}

template class RateChanger<float>;
template class RateChanger<double>;
template void RateChanger<float>::process(const BufferView<const float>&, const BufferView<float>&);
template void RateChanger<float>::process(const BufferView<const std::int16_t>&, const BufferView<float>&);
template void RateChanger<double>::process(const BufferView<const double>&, const BufferView<double>&);
template void RateChanger<double>::process(const BufferView<const std::int16_t>&, const BufferView<double>&);

}  // namespace gyre::detail
