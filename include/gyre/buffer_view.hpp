#pragma once

#include <cstddef>
#include <type_traits>

#include <gyre/error.hpp>

namespace gyre {

/// A non-owning view of `channels` x `frames` samples, in any layout and at any alignment.
/// Make one with interleaved(), planar() or strided(). Strides count samples, not bytes.
template <class T>
class BufferView {
 public:
  /// A view of no channels and no frames.
  constexpr BufferView() noexcept = default;

  /// A writable view converts to a read-only one.
  template <class U>
  requires(std::is_same_v<const U, T> &&
           !std::is_const_v<U>) constexpr BufferView(const BufferView<U>& other) noexcept
      : data_(other.data_),
        pointers_(other.pointers_),
        offset_(other.offset_),
        channels_(other.channels_),
        frames_(other.frames_),
        channel_stride_(other.channel_stride_),
        frame_stride_(other.frame_stride_) {}

  /// The number of channels.
  constexpr std::size_t channels() const noexcept { return channels_; }
  /// The number of frames: samples per channel.
  constexpr std::size_t frames() const noexcept { return frames_; }
  /// The distance from one frame of a channel to the next.
  constexpr std::ptrdiff_t frame_stride() const noexcept { return frame_stride_; }
  /// The distance from one channel to the next; 0 if the view has_channel_pointers().
  constexpr std::ptrdiff_t channel_stride() const noexcept { return channel_stride_; }
  /// Whether the view came from planar(), so that each channel lies wherever its pointer says.
  constexpr bool has_channel_pointers() const noexcept { return pointers_ != nullptr; }

  /// Whether a channel was given memory, and not a null pointer. The index is not checked.
  constexpr bool has_memory(std::size_t index) const noexcept {
    return (pointers_ ? pointers_[index] : data_) != nullptr;
  }

  /// The first sample of a channel. The index is not checked.
  constexpr T* channel(std::size_t index) const noexcept {
    return pointers_ ? pointers_[index] + offset_
                     : data_ + static_cast<std::ptrdiff_t>(index) * channel_stride_;
  }

  /// One sample. The indices are not checked.
  constexpr T& operator()(std::size_t channel_index, std::size_t frame) const noexcept {
    return channel(channel_index)[static_cast<std::ptrdiff_t>(frame) * frame_stride_];
  }

  /// `count` frames of every channel, from frame `first`. Throws Error if they pass the end.
  constexpr BufferView slice_frames(std::size_t first, std::size_t count) const {
    if (first > frames_ || count > frames_ - first)
      throw Error("slice_frames() passes the view's last frame");
    BufferView part = *this;
    part.frames_ = count;
    if (count == 0) return part;
    const std::ptrdiff_t shift = static_cast<std::ptrdiff_t>(first) * frame_stride_;
    if (pointers_) {
      part.offset_ += shift;
    } else if (data_) {
      part.data_ += shift;
    }
    return part;
  }

  /// Every frame of `count` channels, from channel `first`. Throws Error if they pass the end.
  constexpr BufferView slice_channels(std::size_t first, std::size_t count) const {
    if (first > channels_ || count > channels_ - first)
      throw Error("slice_channels() passes the view's last channel");
    BufferView part = *this;
    part.channels_ = count;
    if (pointers_) {
      part.pointers_ += first;
    } else if (count != 0 && frames_ != 0 && data_) {
      part.data_ = channel(first);
    }
    return part;
  }

 private:
  template <class U>
  friend class BufferView;
  template <class U>
  friend constexpr BufferView<U> planar(U* const*, std::size_t, std::size_t) noexcept;
  template <class U>
  friend constexpr BufferView<U> strided(U*, std::size_t, std::size_t, std::ptrdiff_t,
                                         std::ptrdiff_t) noexcept;

  T* data_ = nullptr;
  T* const* pointers_ = nullptr;
  std::ptrdiff_t offset_ = 0;
  std::size_t channels_ = 0;
  std::size_t frames_ = 0;
  std::ptrdiff_t channel_stride_ = 0;
  std::ptrdiff_t frame_stride_ = 1;
};

/// Sample (c, f) is `data[c * channel_stride + f * frame_stride]`. Strides may be negative, and in an input
/// zero.
template <class T>
constexpr BufferView<T> strided(T* data, std::size_t channels, std::size_t frames,
                                std::ptrdiff_t channel_stride, std::ptrdiff_t frame_stride) noexcept {
  BufferView<T> view;
  view.data_ = data;
  view.channels_ = channels;
  view.frames_ = frames;
  view.channel_stride_ = channel_stride;
  view.frame_stride_ = frame_stride;
  return view;
}

/// Sample (c, f) is `data[f * channels + c]`.
template <class T>
constexpr BufferView<T> interleaved(T* data, std::size_t channels, std::size_t frames) noexcept {
  return strided(data, channels, frames, 1, static_cast<std::ptrdiff_t>(channels));
}

/// One signal as the input of every channel: sample (c, f) is `data[f]`. It must not overlap the output.
template <class T>
constexpr BufferView<const T> fan_out(const T* data, std::size_t channels, std::size_t frames) noexcept {
  return strided(data, channels, frames, 0, 1);
}

/// Sample (c, f) is `channel_pointers[c][f]`. The array of pointers must outlive the view.
template <class T>
constexpr BufferView<T> planar(T* const* channel_pointers, std::size_t channels,
                               std::size_t frames) noexcept {
  BufferView<T> view;
  view.pointers_ = channel_pointers;
  view.channels_ = channels;
  view.frames_ = frames;
  return view;
}

}  // namespace gyre
