#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include <gyre/buffer_view.hpp>

namespace gyre::detail {

// The offset under each channel's input, which a wire or a quick filter has no memory of, and a slow one that
// takes over from it needs. The last sample would not do: on audio, it would make the very thump that this is
// to prevent. So a few frames are kept from the last 16384. Which ones depends on the stream alone, not on
// how it is cut into calls.
template <class T>
class InputOffsets {
 public:
  explicit InputOffsets(std::size_t channels) : channels_(channels), samples_(kept * channels, unknown) {}

  template <class In>
  void watch(const BufferView<const In>& in) {
    if (wait_ < in.frames()) [[unlikely]]
      keep_frames(in);
    wait_ -= in.frames();
  }

  // Their mean, so far as chance does not explain it: 0 for audio, and exact for a constant.
  double of(std::size_t channel) const {
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (std::size_t k = 0; k < kept; ++k) {
      const double sample = samples_[k * channels_ + channel];
      if (!std::isfinite(sample)) continue;
      ++count;
      sum += sample;
      squares += sample * sample;
    }
    if (sum == 0) return 0;
    const double mean = sum / count;
    const double doubt = (squares / count / (mean * mean) - 1) / std::max(count - 1, 1.0);
    // Nothing is left of a mean within three standard errors of 0.
    return doubt < 1.0 / 9 ? mean * (1 - 9 * std::max(doubt, 0.0)) : 0;
  }

  void set(std::size_t channel, T level) {
    for (std::size_t k = 0; k < kept; ++k) samples_[k * channels_ + channel] = level;
  }
  void clear(std::size_t channel) { set(channel, unknown); }
  void clear() {
    std::ranges::fill(samples_, unknown);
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
  static constexpr std::size_t kept = 32;
  static constexpr std::size_t longest_gap = 512;
  static constexpr T unknown = std::numeric_limits<T>::quiet_NaN();

  // Short while a stream is young, and then uneven, so that no tone is always met at one phase.
  static std::size_t gap_after(std::uint64_t index) {
    return index < 8 ? std::size_t{1} << index : longest_gap - (index * index * 0x9E3779B97F4A7C15U >> 56U);
  }

  template <class In>
  [[gnu::noinline]] void keep_frames(const BufferView<const In>& in) {
    constexpr T scale = std::is_same_v<In, T> ? 1 : T{1} / 32768;
    for (; wait_ < in.frames(); wait_ += gap_after(taken_++)) {
      if (in.frames() - wait_ > kept * longest_gap) continue;  // It would be replaced within this call.
      T* const frame = &samples_[taken_ % kept * channels_];
      for (std::size_t c = 0; c < channels_; ++c) frame[c] = scale * static_cast<T>(in(c, wait_));
    }
  }

  std::size_t wait_ = 0;  // Frames until the next is kept.
  std::uint64_t taken_ = 0;
  std::size_t channels_;
  std::vector<T> samples_;  // A ring of frames.
};

}  // namespace gyre::detail
