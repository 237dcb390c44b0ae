#include <gyre/filter.hpp>

#include <algorithm>
#include <cmath>

#include "base/copy_and_move.hpp"
#include "buffers/view_checks.hpp"
#include "filter/channel_plans.hpp"
#include "filter/impl.hpp"

namespace gyre {

using detail::refuse;

template <class T>
Filter<T>::Filter(const Design& design, std::size_t channels, const FilterOptions& options)
    : impl_(std::make_unique<Impl>(std::span(&design, 1), channels, options)) {}

template <class T>
Filter<T>::Filter(std::span<const Design> designs, const FilterOptions& options)
    : impl_(std::make_unique<Impl>(designs, designs.size(), options)) {}

GYRE_DEFINE_COPY_AND_MOVE(Filter, impl_)

template <class T>
void Filter<T>::process(const BufferView<const T>& in, const BufferView<T>& out) {
  impl_->process(in, out);
}

template <class T>
void Filter<T>::process(const BufferView<const std::int16_t>& in, const BufferView<std::int16_t>& out) {
  impl_->process(in, out);
}

template <class T>
void Filter<T>::process(const BufferView<const std::int16_t>& in, const BufferView<T>& out) {
  impl_->process(in, out);
}

template <class T>
void Filter<T>::process(const BufferView<const T>& in, const BufferView<std::int16_t>& out) {
  impl_->process(in, out);
}

template <class T>
void Filter<T>::retune(const Design& design, std::size_t fade_frames) {
  impl_->retune(std::span(&design, 1), fade_frames);
}

template <class T>
void Filter<T>::retune(std::span<const Design> designs, std::size_t fade_frames) {
  if (designs.size() != channels())
    refuse("there are ", designs.size(), " designs; give one for each of the ", channels(), " channels");
  impl_->retune(designs, fade_frames);
}

template <class T>
void Filter<T>::retune(std::size_t channel, const Design& design, std::size_t fade_frames) {
  detail::require_index("channel", channel, channels());
  impl_->retune(channel, design, fade_frames);
}

template <class T>
bool Filter<T>::is_retuning() const noexcept {
  return impl_->is_retuning();
}

template <class T>
void Filter<T>::reset() noexcept {
  impl_->skip_to_waiting([](const detail::ChannelPlans& /*any*/) { return true; });
  impl_->restart();
}

template <class T>
void Filter<T>::reset(std::size_t channel) {
  detail::require_index("channel", channel, channels());
  impl_->restart(channel);
}

template <class T>
void Filter<T>::start_steady(const BufferView<const T>& in) {
  detail::require_steady_start(in, channels());
  const auto can_settle = [](const detail::ChannelPlans& plans) {
    return std::ranges::all_of(plans.entries(), detail::settles);
  };
  if (!impl_->skip_to_waiting(can_settle) && !can_settle(impl_->filter().plans()))
    detail::refuse_steady_start();
  impl_->restart();
  detail::PackedFilter<T>& filter = impl_->filter();
  for (std::size_t c = 0; c < channels(); ++c) {
    const T level = std::isfinite(in(c, 0)) ? in(c, 0) : 0;
    filter.settle(c, filter.plans().entry(c).settled, level);
    impl_->offsets().set(c, level);
  }
}

template <class T>
void Filter<T>::save_state(FilterState& state) const {
  const detail::PackedFilter<T>& filter = impl_->filter();
  state.values_.resize(impl_->offsets().saved_size() + filter.plans().state_count());
  state.fingerprint_ = filter.plans().fingerprint();
  state.waiting_fingerprint_ = impl_->waiting_fingerprint();
  double* next = impl_->offsets().save(state.values_.data());
  for (std::size_t c = 0; c < channels(); next += filter.state_count(c++)) filter.read_state(c, next);
}

template <class T>
void Filter<T>::restore_state(const FilterState& state) {
  const auto fits = [&](const detail::ChannelPlans& plans) {
    return state.fingerprint_ == plans.fingerprint() &&
           state.values_.size() == impl_->offsets().saved_size() + plans.state_count();
  };
  const bool as_it_is = fits(impl_->filter().plans()) || impl_->skip_to_waiting(fits);
  // Otherwise it may have been saved while the current filter was waiting, and is handed over once more.
  detail::Transition<T>& current = impl_->current();
  const bool was_waiting =
      current.previous && state.waiting_fingerprint_ == current.filter.plans().fingerprint();
  if (!as_it_is && !(was_waiting && fits(*current.previous)))
    refuse("the state was not saved from a filter with these designs, channels and plan; save it again");
  impl_->restart();
  const detail::ChannelPlans& saved = as_it_is ? current.filter.plans() : *current.previous;
  const double* next = impl_->offsets().restore(state.values_.data());
  for (std::size_t c = 0; c < channels(); next += saved.entry(c++).settled.size())
    as_it_is ? current.filter.write_state(c, next) : current.take_over(c, next, impl_->offsets());
}

template <class T>
std::uint64_t Filter<T>::fault_count() const noexcept {
  return impl_->faults;
}

template <class T>
std::uint64_t Filter<T>::clip_count() const noexcept {
  return impl_->clips;
}

template <class T>
std::size_t Filter<T>::channels() const noexcept {
  return impl_->channels();
}

template <class T>
const Plan& Filter<T>::plan(std::size_t channel) const {
  detail::require_index("channel", channel, channels());
  return impl_->hold_running_plans().entry(channel).plan;
}

template class Filter<float>;
template class Filter<double>;

}  // namespace gyre
