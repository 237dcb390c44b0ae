#pragma once

#include <cstdint>
#include <utility>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"
#include "buffers/walker.hpp"
#include "filter/input_offsets.hpp"
#include "filter/retuner.hpp"
#include "kernels/dispatch.hpp"

namespace gyre {

// A packed filter, the one fading out before it, and the means to get the next.
template <class T>
class Filter<T>::Impl {
 public:
  Impl(std::span<const Design> designs, std::size_t channels, const FilterOptions& options);
  Impl(const Impl& other);
  Impl& operator=(const Impl&) = delete;
  ~Impl() = default;

  template <class In, class Out>
  void process(const BufferView<const In>& in, const BufferView<Out>& out);

  // Safe on any thread.
  void retune(std::span<const Design> designs, std::size_t fade_frames);
  void retune(std::size_t channel, const Design& design, std::size_t fade_frames);
  bool is_retuning() const noexcept { return retuner_.is_busy(); }
  const detail::ChannelPlans& hold_running_plans() noexcept { return retuner_.hold_running_plans(); }

  // If a filter is waiting and suits(its plans), makes it the current one, with no state and no fade.
  template <class Suits>
  bool skip_to_waiting(Suits suits) noexcept;
  // Of the waiting filter's plans; 0 if there is none.
  std::uint64_t waiting_fingerprint() noexcept;

  // Ends any fade, and puts the current filter at rest.
  void restart() noexcept;
  // Puts one channel at rest, and spares it the fade that comes first.
  void restart(std::size_t channel) noexcept;

  detail::Transition<T>& current() noexcept { return *current_; }
  detail::PackedFilter<T>& filter() noexcept { return current_->filter; }
  detail::InputOffsets<T>& offsets() noexcept { return offsets_; }
  std::size_t channels() const noexcept { return costs_.channels; }

  std::uint64_t faults = 0;
  std::uint64_t clips = 0;

 private:
  // From 0 to 1, with no corner in its slope at either end.
  static T fade_weight(std::size_t frame, std::size_t frames) {
    const T t = std::min(T{1}, static_cast<T>(frame + 1) / static_cast<T>(frames));
    return t * t * t * (10 + t * (6 * t - 15));
  }

  std::shared_ptr<const detail::ChannelPlans> plan(std::span<const Design> designs,
                                                   const detail::ChannelPlans* known = nullptr) const;
  // A call of a few frames is mostly one of these functions, so all but their rare paths are inlined.
  template <class In, class Out>
  [[gnu::noinline, gnu::flatten]] void process_blocks(const BufferView<const In>& in,
                                                      const BufferView<Out>& out);
  template <class Count>
  [[gnu::noinline, gnu::flatten]] void process_frames(const BufferView<const T>& in, const BufferView<T>& out,
                                                      Count channel_count);
  template <class In, class Out>
  [[gnu::noinline]] void run_staged(const BufferView<const In>& in, const BufferView<Out>& out);
  template <class In, class Out>
  void run(const BufferView<const In>& in, const BufferView<Out>& out);
  [[gnu::noinline]] void begin_fade();
  [[gnu::noinline]] void end_fade() noexcept;
  void clear(std::size_t channel) noexcept;
  [[gnu::noinline]] void fade_block(const detail::Route& block, const BufferView<const T>& in,
                                    const BufferView<T>& out);
  [[gnu::noinline]] void clear_faults();

  FilterOptions options_;
  detail::CostModel costs_;
  detail::Walker<T> walker_;
  std::unique_ptr<detail::Transition<T>> current_;
  std::unique_ptr<detail::Transition<T>> outgoing_;
  std::size_t faded_frames_ = 0;
  detail::InputOffsets<T> offsets_;
  detail::Retuner<T> retuner_;
};

template <class T>
Filter<T>::Impl::Impl(std::span<const Design> designs, std::size_t channels, const FilterOptions& options)
    : options_(options),
      costs_(detail::CostModel::checked(detail::precision_of<T>, channels, options.isa)),
      walker_(costs_.isa),
      current_(std::make_unique<detail::Transition<T>>(plan(designs))),
      offsets_(channels),
      retuner_(current_->filter.shared_plans()) {}

template <class T>
Filter<T>::Impl::Impl(const Impl& other)
    : faults(other.faults),
      clips(other.clips),
      options_(other.options_),
      costs_(other.costs_),
      walker_(other.walker_),
      current_(detail::clone(other.current_)),
      outgoing_(detail::clone(other.outgoing_)),
      faded_frames_(other.faded_frames_),
      offsets_(other.offsets_),
      retuner_(other.retuner_) {}

template <class T>
std::shared_ptr<const detail::ChannelPlans> Filter<T>::Impl::plan(std::span<const Design> designs,
                                                                  const detail::ChannelPlans* known) const {
  return std::make_shared<const detail::ChannelPlans>(designs, costs_, options_, detail::Sweeps::one, known);
}

template <class T>
void Filter<T>::Impl::retune(std::span<const Design> designs, std::size_t fade_frames) {
  retuner_.post([&](const detail::ChannelPlans& latest) { return plan(designs, &latest); }, fade_frames,
                true);
}

template <class T>
void Filter<T>::Impl::retune(std::size_t channel, const Design& design, std::size_t fade_frames) {
  const auto replan = [&](const detail::ChannelPlans& latest) {
    std::vector<Design> designs;
    designs.reserve(channels());
    for (std::size_t c = 0; c < channels(); ++c)
      designs.push_back(c == channel ? design : latest.entry(c).design);
    return plan(designs, &latest);
  };
  retuner_.post(replan, fade_frames, false);
}

template <class T>
void Filter<T>::Impl::begin_fade() {
  std::unique_ptr<detail::Transition<T>> next = retuner_.take_if([](const auto& /*any*/) { return true; });
  if (!next) return;
  std::array<double, detail::most_states> state;
  for (std::size_t c = 0; c < channels(); ++c) {
    current_->filter.read_state(c, state.data());
    next->take_over(c, state.data(), offsets_);
  }
  outgoing_ = std::exchange(current_, std::move(next));
  faded_frames_ = 0;
  if (current_->fade_frames == 0) end_fade();
}

template <class T>
void Filter<T>::Impl::end_fade() noexcept {
  if (outgoing_) retuner_.retire(std::move(outgoing_));
}

template <class T>
template <class Suits>
bool Filter<T>::Impl::skip_to_waiting(Suits suits) noexcept {
  std::unique_ptr<detail::Transition<T>> next =
      retuner_.take_if([&](const auto& waiting) { return suits(waiting.filter.plans()); });
  if (!next) return false;
  end_fade();
  retuner_.retire(std::exchange(current_, std::move(next)));
  return true;
}

template <class T>
std::uint64_t Filter<T>::Impl::waiting_fingerprint() noexcept {
  std::uint64_t fingerprint = 0;
  retuner_.visit_waiting([&](const auto& waiting) { fingerprint = waiting.filter.plans().fingerprint(); });
  return fingerprint;
}

template <class T>
void Filter<T>::Impl::restart() noexcept {
  end_fade();
  current_->filter.clear();
  offsets_.clear();
  // The caller may go on to give the channels a state, from which they must fade.
  retuner_.visit_waiting([](auto& waiting) { waiting.skips_fade.assign(waiting.skips_fade.size(), false); });
}

template <class T>
void Filter<T>::Impl::restart(std::size_t channel) noexcept {
  offsets_.clear(channel);
  clear(channel);
  const auto skip_fade = [&](auto& transition) { transition.skips_fade[channel] = true; };
  outgoing_ ? skip_fade(*current_) : retuner_.visit_waiting(skip_fade);
}

template <class T>
void Filter<T>::Impl::clear(std::size_t channel) noexcept {
  current_->filter.clear(channel);
  if (outgoing_) outgoing_->filter.clear(channel);
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::process(const BufferView<const In>& in, const BufferView<Out>& out) {
  if constexpr (std::is_same_v<In, T> && std::is_same_v<Out, T>) {
    if (in.frames() < kernels::lane_step && current_->filter.takes_single_frames() && !outgoing_ &&
        !retuner_.is_waiting()) {
      // As a constant, the usual count unrolls the checks and the copies.
      return channels() == 2 ? process_frames(in, out, std::integral_constant<std::size_t, 2>())
                             : process_frames(in, out, channels());
    }
  }
  process_blocks(in, out);
}

// For so few samples, finding a way through the buffer would take longer than filtering them. A whole frame
// is read before it is written, so crossed channels need no staging.
template <class T>
template <class Count>
void Filter<T>::Impl::process_frames(const BufferView<const T>& in, const BufferView<T>& out,
                                     Count channel_count) {
  constexpr std::size_t most = kernels::most_time_channels(kernels::widest_vector);
  const std::size_t count = channel_count;
  GYRE_EXPECTS(count <= most);
  static_cast<void>(detail::require_views_or_staging(in, out, count));
  const detail::FloatMode mode;
  offsets_.watch(in);
  bool finite = true;
  for (std::size_t f = 0; f < in.frames(); ++f) {
    std::array<T, most> frame;
    std::array<T*, most> places;
    for (std::size_t c = 0; c < count; ++c) {
      frame[c] = in(c, f);
      places[c] = &out(c, f);
    }
    finite = current_->filter.run_frame(frame.data());
    for (std::size_t c = 0; c < count; ++c) *places[c] = frame[c];
  }
  if (!finite) clear_faults();
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::process_blocks(const BufferView<const In>& in, const BufferView<Out>& out) {
  const bool staged = detail::require_views_or_staging(in, out, channels());
  if (in.frames() == 0) return;
  const detail::FloatMode mode;
  if (retuner_.is_waiting() && !outgoing_) begin_fade();
  offsets_.watch(in);
  staged ? run_staged(in, out) : run(in, out);
  if (!current_->filter.is_finite() || (outgoing_ && !outgoing_->filter.is_finite())) clear_faults();
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::run_staged(const BufferView<const In>& in, const BufferView<Out>& out) {
  detail::write_staged(out, [&](std::size_t frame, const BufferView<Out>& room) {
    run(in.slice_frames(frame, room.frames()), room);
  });
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::run(const BufferView<const In>& in, const BufferView<Out>& out) {
  if (outgoing_) {
    clips += walker_.for_each_block(detail::route_over(in), in, out,
                                    [&](const auto&... block) { fade_block(block...); });
    faded_frames_ += in.frames();
    if (faded_frames_ >= current_->fade_frames) end_fade();
  } else {
    clips += walker_.walk_converting(detail::route_over(in), in, out, current_->filter);
  }
}

// The two filters may share their channels between the kernels differently, so each has a walk of its own.
template <class T>
void Filter<T>::Impl::fade_block(const detail::Route& block, const BufferView<const T>& in,
                                 const BufferView<T>& out) {
  const std::size_t first = faded_frames_ + block.region.frame;
  if (first >= current_->fade_frames) return walker_.walk(block, in, out, current_->filter);
  detail::Block<T> room;
  const BufferView<T> old = room.view_like(out);
  walker_.walk(block, in, old, outgoing_->filter);
  walker_.walk(block, in, out, current_->filter);
  std::array<T, 64> remaining;
  detail::for_each_span(0, out.frames(), remaining.size(), [&](std::size_t frame, std::size_t frames) {
    for (std::size_t f = 0; f < frames; ++f)
      remaining[f] = 1 - fade_weight(first + frame + f, current_->fade_frames);
    for (std::size_t c = 0; c < out.channels(); ++c) {
      if (current_->skips_fade[block.region.channel + c]) continue;
      const T* const from = &old(c, frame);
      T* const to = &out(c, frame);
      for (std::size_t f = 0; f < frames; ++f) {
        const auto step = static_cast<std::ptrdiff_t>(f);
        T& sample = to[step * out.frame_stride()];
        sample += remaining[f] * (from[step * old.frame_stride()] - sample);
      }
    }
  });
}

template <class T>
void Filter<T>::Impl::clear_faults() {
  for (std::size_t c = 0; c < channels(); ++c) {
    if (current_->filter.is_finite(c) && (!outgoing_ || outgoing_->filter.is_finite(c))) continue;
    clear(c);
    offsets_.clear_if_wild(c);
    ++faults;
  }
  current_->filter.clear_idle_lanes();
  if (outgoing_) outgoing_->filter.clear_idle_lanes();
}

}  // namespace gyre
