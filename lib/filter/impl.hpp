#pragma once

#include <cstdint>

#include "buffers/staging.hpp"
#include "filter/retuner.hpp"

namespace gyre {

// What a Filter is: a program, the one fading out before it, and the means to get the next.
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

  bool is_retuning() const noexcept { return outgoing_ != nullptr || retuner_.is_waiting(); }
  void end_fade() noexcept;
  void clear(std::size_t channel) noexcept;

  detail::PackedFilter<T>& program() noexcept { return current_->program; }
  const detail::PackedFilter<T>& program() const noexcept { return current_->program; }
  std::size_t channels() const noexcept { return costs_.channels; }

  std::uint64_t faults = 0;
  std::uint64_t clips = 0;

 private:
  std::shared_ptr<const detail::ChannelPlans> tune(std::span<const Design> designs) const;
  void begin_fade();
  template <class In, class Out>
  void run_staged(const BufferView<const In>& in, const BufferView<Out>& out);
  template <class In, class Out>
  void run_piece(const BufferView<const In>& in, const BufferView<Out>& out, std::size_t first_channel);
  void run_programs(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first_channel);
  void clear_faults();

  FilterOptions options_;
  Isa isa_;
  detail::CostModel costs_;
  kernels::SampleKernel<T> samples_;
  std::unique_ptr<detail::Transition<T>> current_;
  std::unique_ptr<detail::Transition<T>> outgoing_;
  std::size_t faded_frames_ = 0;
  detail::Retuner<T> retuner_;
};

}  // namespace gyre
