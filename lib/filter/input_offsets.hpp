#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include <gyre/buffer_view.hpp>

#include "filter/level_heard.hpp"

namespace gyre::detail {

// The offset under each channel's input, which a wire or a quick filter has no memory of, and a slow one that
// takes over from it needs. The last sample would not do: on audio, it would make the very thump that this is
// to prevent. So a few frames are kept from the last 12,000 or so. Which ones depends on the stream alone,
// not on how it is cut into calls.
template <class T>
class InputOffsets {
 public:
  explicit InputOffsets(std::size_t channels) : channels_(channels), samples_((kept + 1) * channels) {
    clear();
  }

  template <class In>
  void watch(const BufferView<const In>& in) {
    if (wait_ < in.frames()) [[unlikely]]
      keep_frames(in);
    wait_ -= in.frames();
  }

  // The level that a filter with so long a memory would have heard.
  double of(std::size_t channel, double memory_frames) const {
    std::array<PastSample, kept_frames> past;
    std::size_t count = 0;
    double age = -static_cast<double>(wait_);
    double start = 0;
    for (std::uint64_t index = taken_ - 1; index != taken_ - 1 - kept; --index) {
      age += static_cast<double>(gap_after(index));
      const T sample = samples_[index % kept * channels_ + channel];
      if (std::isnan(sample)) {
        start = samples_[kept * channels_ + channel];
        break;
      }
      if (std::isfinite(sample)) past[count++] = {sample, age};
    }
    return level_heard(std::span(past).first(count), start, memory_frames);
  }

  // The stream starts again, as if it had always been at this level.
  void set(std::size_t channel, T level) {
    for (std::size_t k = 0; k < kept; ++k) samples_[k * channels_ + channel] = before_start;
    samples_[kept * channels_ + channel] = level;
  }
  void clear(std::size_t channel) { set(channel, 0); }
  // For after a fault. An offset outlasts a NaN, but the run-up to an overflow is no offset.
  void clear_if_wild(std::size_t channel) {
    constexpr T beyond_any_signal = T(1e15);
    for (std::size_t k = 0; k <= kept; ++k) {
      const T sample = samples_[k * channels_ + channel];
      if (std::isfinite(sample) && std::abs(sample) > beyond_any_signal) return clear(channel);
    }
  }
  void clear() {
    for (std::size_t c = 0; c < channels_; ++c) clear(c);
    wait_ = taken_ = 0;
  }

  // save() and restore() return the end of the numbers that they used.
  std::size_t saved_size() const { return 2 + samples_.size(); }
  double* save(double* to) const {
    *to++ = static_cast<double>(wait_);
    *to++ = static_cast<double>(taken_);
    return std::ranges::copy(samples_, to).out;
  }
  const double* restore(const double* from) {
    wait_ = static_cast<std::size_t>(*from++);
    taken_ = static_cast<std::uint64_t>(*from++);
    for (T& sample : samples_) sample = static_cast<T>(*from++);
    return from;
  }

 private:
  static constexpr std::size_t kept = kept_frames;
  static constexpr std::size_t longest_gap = 768;
  static constexpr T before_start = std::numeric_limits<T>::quiet_NaN();
  static constexpr T not_finite = std::numeric_limits<T>::infinity();

  // Of any length up to the longest, so that no tone is met at nearly one phase each time.
  static std::size_t gap_after(std::uint64_t index) {
    return 1 + (((index + 1) * (index + 1) * 0x9E3779B97F4A7C15U >> 32U) * longest_gap >> 32U);
  }

  template <class In>
  [[gnu::noinline]] void keep_frames(const BufferView<const In>& in) {
    constexpr T scale = std::is_same_v<In, T> ? 1 : T{1} / 32768;
    for (; wait_ < in.frames(); wait_ += gap_after(taken_++)) {
      if (in.frames() - wait_ > kept * longest_gap) continue;  // It would be replaced within this call.
      T* const frame = &samples_[taken_ % kept * channels_];
      for (std::size_t c = 0; c < channels_; ++c) {
        const T sample = scale * static_cast<T>(in(c, wait_));
        frame[c] = std::isnan(sample) ? not_finite : sample;
      }
    }
  }

  std::size_t wait_ = 0;  // Frames until the next is kept.
  std::uint64_t taken_ = 0;
  std::size_t channels_;
  std::vector<T> samples_;  // A ring of frames, and then the level before the start.
};

}  // namespace gyre::detail
