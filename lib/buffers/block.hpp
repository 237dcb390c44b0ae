#pragma once

#include <algorithm>
#include <array>

#include <gyre/buffer_view.hpp>

#include "base/aligned.hpp"
#include "base/precondition.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {

// Room in L1 for a part of a buffer that cannot be used where it lies: integers, or one side of a fade.
template <class T>
class Block {
 public:
  static constexpr std::size_t capacity = 16384 / sizeof(T);
  static constexpr std::size_t most_channels = 4 * kernels::widest_vector;

  // Frames that fit, in whole steps of the lane and time kernels.
  static constexpr std::size_t frames_for(std::size_t channels) {
    return capacity / std::min(channels, most_channels) / kernels::widest_vector * kernels::widest_vector;
  }

  // Laid out as `like` is, so that copies are straight runs.
  template <class U>
  BufferView<T> view_like(const BufferView<U>& like) {
    GYRE_EXPECTS(like.channels() * like.frames() <= capacity);
    if (like.channel_stride() == 1) return interleaved(samples_.data(), like.channels(), like.frames());
    return strided(samples_.data(), like.channels(), like.frames(),
                   static_cast<std::ptrdiff_t>(like.frames()), 1);
  }

  // Either half of the room, by itself.
  BufferView<T> half(std::size_t which, std::size_t channels, std::size_t frames, bool is_planar) {
    GYRE_EXPECTS(channels * frames <= capacity / 2);
    T* const first = samples_.data() + which * capacity / 2;
    if (!is_planar) return interleaved(first, channels, frames);
    return strided(first, channels, frames, static_cast<std::ptrdiff_t>(frames), 1);
  }

 private:
  alignas(cache_line) std::array<T, capacity> samples_;
};

}  // namespace gyre::detail
