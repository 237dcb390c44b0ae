#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include <gyre/recording.hpp>

#include "base/checks.hpp"

namespace gyre::detail {

// A stream's input with an odd reflection at each end, as SciPy pads it. Frames count from the first of the
// padding. A stream of unknown length is read in order, and its end is found on the way.
template <class T>
class PaddedInput {
 public:
  static constexpr std::size_t unknown = std::numeric_limits<std::size_t>::max();

  // A short recording gets less padding.
  PaddedInput(const RecordingStream<T>& stream, std::size_t padding)
      : stream_(stream),
        channels_(stream.channels),
        padding_(padding),
        frames_(stream.read_next ? unknown : stream.frames) {}

  // Before any output, which may overwrite the ends.
  void read_ends() {
    if (padding_ == 0) return;
    if (stream_.read_next) {
      while (frames_ == unknown && fetched_ <= padding_) {
        // The room doubles, since the padding asked for may be far longer than the stream.
        if (ahead_.size() == fetched_ * channels_)
          ahead_.resize((std::min(2 * fetched_, padding_) + 1) * channels_);
        fetch(std::span(ahead_).subspan(fetched_ * channels_));
      }
      ahead_.resize(fetched_ * channels_);
      padding_ = std::min(padding_, std::max<std::size_t>(frames_, 1) - 1);
      head_ = reflected(ahead_, 0, padding_);
      return;
    }
    padding_ = std::min(padding_, std::max<std::size_t>(frames_, 1) - 1);
    if (padding_ == 0) return;
    std::vector<T> edge((padding_ + 1) * channels_);
    stream_.read(frames_ - padding_ - 1, edge);
    tail_ = reflected(edge, padding_, padding_ - 1);
    stream_.read(0, edge);
    head_ = reflected(edge, 0, padding_);
  }

  std::size_t padding() const { return padding_; }
  // Without the padding; `unknown` until the end has been read.
  std::size_t own_frames() const { return frames_; }
  bool ends_by(std::size_t frame) const { return frames_ != unknown && frame >= frames_ + 2 * padding_; }

  // Fills `samples` with the frames from `first`, and returns how many there were. They are fewer only at the
  // end or, if `may_be_short`, when a stream has no more to give just now.
  std::size_t read(std::size_t first, std::span<T> samples, bool may_be_short = false) {
    const std::size_t room = samples.size() / channels_;
    std::size_t done = 0;
    while (done < room && !ends_by(first + done) && !(may_be_short && done > 0))
      done += read_some(first + done, samples.subspan(done * channels_));
    return done;
  }

 private:
  std::size_t read_some(std::size_t first, std::span<T> samples) {
    if (first < padding_) return copy_from(head_, first, samples);
    const std::size_t frame = first - padding_;
    if (frame >= frames_) {
      if (tail_.empty())
        tail_ = reflected(std::span(recent_).last((padding_ + 1) * channels_), padding_, padding_ - 1);
      return copy_from(tail_, frame - frames_, samples);
    }
    if (frame < ahead_.size() / channels_) return copy_from(ahead_, frame, samples);
    if (stream_.read_next) return fetch(samples);
    const std::size_t frames = std::min(samples.size() / channels_, frames_ - frame);
    stream_.read(frame, samples.first(frames * channels_));
    return frames;
  }

  // The next frames of a stream of unknown length. The last few are remembered, as they may prove to be its
  // end.
  std::size_t fetch(std::span<T> samples) {
    const std::size_t got = stream_.read_next(samples);
    if (got > samples.size() / channels_)
      refuse("read_next() returned ", got, " with room for ", samples.size() / channels_,
             " frames; return frames, not samples");
    fetched_ += got;
    if (got == 0) frames_ = fetched_;
    if (padding_ == 0) return got;
    const std::size_t wanted = (std::min(padding_, fetched_) + 1) * channels_;
    const std::span<const T> fresh = samples.first(got * channels_);
    recent_.insert(recent_.end(), fresh.end() - static_cast<std::ptrdiff_t>(std::min(wanted, fresh.size())),
                   fresh.end());
    if (recent_.size() > 2 * wanted)
      recent_.erase(recent_.begin(), recent_.end() - static_cast<std::ptrdiff_t>(wanted));
    return got;
  }

  std::size_t copy_from(const std::vector<T>& held, std::size_t frame, std::span<T> samples) const {
    const std::size_t count = std::min(samples.size(), held.size() - frame * channels_);
    std::copy_n(held.data() + frame * channels_, count, samples.begin());
    return count / channels_;
  }

  // The frames of `edge` from `start` downwards, turned about the value at `pivot`.
  std::vector<T> reflected(std::span<const T> edge, std::size_t pivot, std::size_t start) const {
    std::vector<T> samples(padding_ * channels_);
    for (std::size_t f = 0; f < padding_; ++f) {
      for (std::size_t c = 0; c < channels_; ++c)
        samples[f * channels_ + c] = 2 * edge[pivot * channels_ + c] - edge[(start - f) * channels_ + c];
    }
    return samples;
  }

  const RecordingStream<T>& stream_;
  std::size_t channels_;
  std::size_t padding_;
  std::size_t frames_;
  std::vector<T> head_;
  std::vector<T> tail_;

  // Only for a stream of unknown length.
  std::size_t fetched_ = 0;
  std::vector<T> ahead_;  // Its first frames, read early for the head.
  std::vector<T> recent_;
};

}  // namespace gyre::detail
