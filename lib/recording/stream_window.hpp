#pragma once

#include <algorithm>
#include <span>

#include <gyre/recording.hpp>

#include "base/aligned.hpp"
#include "base/checks.hpp"
#include "recording/excerpt.hpp"

namespace gyre::detail {

// Some frames of a stream, in memory. Each window takes over from the one before it, so that the stream is
// read once and in order.
template <class T>
class StreamWindow {
 public:
  using Real = std::common_type_t<T, float>;

  struct Shape {
    std::size_t frames;  // Its own. The last window also owns what it could have looked at.
    std::size_t ahead;   // Past those, to be looked at but left for the next.
    std::size_t margin;
  };

  StreamWindow(const RecordingStream<T>& stream, const Shape& shape) : stream_(&stream), shape_(shape) {}

  // Takes the frames after those of `previous`, which may be this window, and whose own may have been
  // overwritten. The first window follows an empty one.
  void follow(const StreamWindow& previous) {
    const std::size_t channels = stream_->channels;
    const std::size_t carried = previous.held_ - previous.own_;
    if (samples_.size() < carried * channels) samples_.resize(carried * channels);
    if (carried > 0)
      std::copy_n(&previous.samples_[previous.own_ * channels], carried * channels, samples_.begin());
    input_.before = previous.last_frames_;
    input_.frame = previous.end();
    has_ended_ = previous.has_ended_;
    held_ = carried;
    stream_->read_next ? fetch() : read();
    own_ = has_ended_ ? held_ : std::min(held_, shape_.frames);
    input_.samples = AnyView<const Real>(interleaved<const T>(samples_.data(), channels, held_));
    last_frames_ = input_.margin_of({0, channels, own_, 0}, -1, shape_.margin);
  }

  // With the frames ahead.
  const Excerpt<Real>& input() const { return input_; }
  // 0 once the stream has been used up.
  std::size_t frames() const { return own_; }
  std::size_t end() const { return input_.frame + own_; }
  std::span<T> own_samples() { return std::span(samples_).first(own_ * stream_->channels); }
  // Room for the output of its own frames: those themselves, if all are kept.
  std::span<T> output(const Pace& kept) {
    if (kept.every == 1) return own_samples();
    kept_.resize(kept.from(input_.frame).frames_before(own_) * stream_->channels);
    return kept_;
  }

 private:
  std::span<T> room_until(std::size_t frames) {
    if (samples_.size() < frames * stream_->channels) samples_.resize(frames * stream_->channels);
    return std::span(samples_).first(frames * stream_->channels).subspan(held_ * stream_->channels);
  }

  // Whatever the reader does to so many frames finds them in the cache.
  std::size_t part_frames() const {
    return std::max<std::size_t>((std::size_t{512} << 10U) / sizeof(T) / stream_->channels, 1);
  }

  void read() {
    const std::size_t frames = std::min(shape_.frames + shape_.ahead, stream_->frames - input_.frame);
    const std::span<T> room = room_until(frames);
    for_each_span(0, frames - held_, part_frames(), [&](std::size_t first, std::size_t count) {
      stream_->read(input_.frame + held_ + first,
                    room.subspan(first * stream_->channels, count * stream_->channels));
    });
    held_ = frames;
    has_ended_ = input_.frame + held_ == stream_->frames;
  }

  // With nothing to look ahead at, it takes what there is and does not wait for more.
  void fetch() {
    const std::size_t most = shape_.frames + shape_.ahead;
    while (!has_ended_ && held_ < (shape_.ahead == 0 ? 1 : most)) {
      // The look ahead may be far longer than the stream turns out to be.
      const std::size_t end =
          std::min(most, std::max({2 * held_, samples_.size() / stream_->channels, part_frames()}));
      const std::size_t got = stream_->read_next(room_until(end));
      if (got > end - held_)
        refuse("read_next() returned ", got, " with room for ", end - held_,
               " frames; return frames, not samples");
      held_ += got;
      has_ended_ = got == 0;
    }
  }

  const RecordingStream<T>* stream_;
  Shape shape_;
  AlignedVector<T> samples_;
  AlignedVector<T> kept_;
  Excerpt<Real> input_;
  std::vector<Real> last_frames_;
  std::size_t held_ = 0;
  std::size_t own_ = 0;
  bool has_ended_ = false;
};

}  // namespace gyre::detail
