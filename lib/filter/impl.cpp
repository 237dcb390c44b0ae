#include "filter/impl.hpp"

#include <utility>

#include "base/copy_and_move.hpp"
#include "base/float_mode.hpp"
#include "buffers/view_checks.hpp"

namespace gyre {

using namespace detail;

namespace {

template <class T>
CostModel cost_model_for(std::size_t channels, Isa isa) {
  require_channel_count("channels", channels);
  return {precision_of<T>, channels, Tiles<T>(isa).width(), isa != Isa::scalar && isa != Isa::sse2};
}

// From 0 to 1, with no corner in its slope at either end.
template <class T>
T fade_weight(std::size_t frame, std::size_t frames) {
  const T t = std::min(T{1}, static_cast<T>(frame + 1) / static_cast<T>(frames));
  return t * t * t * (10 + t * (6 * t - 15));
}

}  // namespace

template <class T>
Filter<T>::Impl::Impl(std::span<const Design> designs, std::size_t channels, const FilterOptions& options)
    : options_(options),
      isa_(choose_isa(options.isa)),
      costs_(cost_model_for<T>(channels, isa_)),
      samples_(kernel_for<kernels::SampleKernel<T>>(isa_)),
      current_(std::make_unique<Transition<T>>(tune(designs))),
      retuner_(current_->program.shared_plans()) {}

template <class T>
Filter<T>::Impl::Impl(const Impl& other)
    : faults(other.faults),
      clips(other.clips),
      options_(other.options_),
      isa_(other.isa_),
      costs_(other.costs_),
      samples_(other.samples_),
      current_(clone(other.current_)),
      outgoing_(clone(other.outgoing_)),
      faded_frames_(other.faded_frames_),
      retuner_(other.retuner_) {}

template <class T>
std::shared_ptr<const ChannelPlans> Filter<T>::Impl::tune(std::span<const Design> designs) const {
  return std::make_shared<const ChannelPlans>(designs, costs_, options_, isa_);
}

template <class T>
void Filter<T>::Impl::retune(std::span<const Design> designs, std::size_t fade_frames) {
  retuner_.post(tune(designs), fade_frames);
}

template <class T>
void Filter<T>::Impl::begin_fade() {
  std::unique_ptr<Transition<T>> next = retuner_.take();
  if (!next) return;
  next->take_over(current_->program);
  outgoing_ = std::exchange(current_, std::move(next));
  faded_frames_ = 0;
  if (current_->fade_frames == 0) end_fade();
}

template <class T>
void Filter<T>::Impl::end_fade() noexcept {
  if (outgoing_) retuner_.retire(std::move(outgoing_));
}

template <class T>
void Filter<T>::Impl::clear(std::size_t channel) noexcept {
  current_->program.clear(channel);
  if (outgoing_) outgoing_->program.clear(channel);
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::process(const BufferView<const In>& in, const BufferView<Out>& out) {
  require_views(in, out, channels());
  if (in.frames() == 0) return;
  const FloatMode mode;
  if (retuner_.is_waiting() && !outgoing_) begin_fade();
  if constexpr (std::is_same_v<In, T> && std::is_same_v<Out, T>) {
    if (outgoing_) {
      run_staged(in, out);
    } else {
      current_->program.run(in, out);
    }
  } else {
    run_staged(in, out);
  }
  if (!current_->program.is_finite() || (outgoing_ && !outgoing_->program.is_finite())) clear_faults();
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::run_staged(const BufferView<const In>& in, const BufferView<Out>& out) {
  const std::size_t most_frames = Staging<T>::frames_for(channels());
  for (std::size_t frame = 0; frame < in.frames(); frame += most_frames) {
    const std::size_t frames = std::min(most_frames, in.frames() - frame);
    for (std::size_t first = 0; first < channels(); first += Staging<T>::most_channels) {
      const std::size_t count = std::min(Staging<T>::most_channels, channels() - first);
      run_piece(in.slice_channels(first, count).slice_frames(frame, frames),
                out.slice_channels(first, count).slice_frames(frame, frames), first);
    }
    faded_frames_ += frames;
    if (faded_frames_ >= current_->fade_frames) end_fade();
  }
}

template <class T>
template <class In, class Out>
void Filter<T>::Impl::run_piece(const BufferView<const In>& in, const BufferView<Out>& out,
                                std::size_t first_channel) {
  Staging<T> input_room;
  Staging<T> output_room;
  BufferView<const T> source;
  BufferView<T> result;
  if constexpr (std::is_same_v<In, T>) {
    source = in;
  } else {
    source = result = input_room.view_like(in);
    for_each_run(in, result, samples_.from_int16);
  }
  if constexpr (std::is_same_v<Out, T>) {
    run_programs(source, out, first_channel);
  } else {
    const bool in_place = result.frames() != 0 && (in.channel_stride() == 1) == (out.channel_stride() == 1);
    if (!in_place) result = output_room.view_like(out);
    run_programs(source, result, first_channel);
    for_each_run(result, out, [&](const T* from, Out* to, std::size_t count) {
      clips += samples_.to_int16(from, to, count);
    });
  }
}

template <class T>
void Filter<T>::Impl::run_programs(const BufferView<const T>& in, const BufferView<T>& out,
                                   std::size_t first_channel) {
  if (!outgoing_) return current_->program.run(in, out, first_channel);
  Staging<T> room;
  const BufferView<T> old = room.view_like(out);
  outgoing_->program.run(in, old, first_channel);
  current_->program.run(in, out, first_channel);
  for (std::size_t f = 0; f < out.frames(); ++f) {
    const T remaining = 1 - fade_weight<T>(faded_frames_ + f, current_->fade_frames);
    for (std::size_t c = 0; c < out.channels(); ++c) out(c, f) += remaining * (old(c, f) - out(c, f));
  }
}

template <class T>
void Filter<T>::Impl::clear_faults() {
  for (std::size_t c = 0; c < channels(); ++c) {
    if (current_->program.is_finite(c) && (!outgoing_ || outgoing_->program.is_finite(c))) continue;
    clear(c);
    ++faults;
  }
}

#define GYRE_INSTANTIATE(T)                                                                            \
  template class Filter<T>::Impl;                                                                      \
  template void Filter<T>::Impl::process(const BufferView<const T>&, const BufferView<T>&);            \
  template void Filter<T>::Impl::process(const BufferView<const T>&, const BufferView<std::int16_t>&); \
  template void Filter<T>::Impl::process(const BufferView<const std::int16_t>&, const BufferView<T>&); \
  template void Filter<T>::Impl::process(const BufferView<const std::int16_t>&,                        \
                                         const BufferView<std::int16_t>&);
GYRE_INSTANTIATE(float)
GYRE_INSTANTIATE(double)

}  // namespace gyre
