#pragma once

#include <algorithm>
#include <cmath>

#include <gyre/recording.hpp>

#include "base/aligned.hpp"
#include "buffers/route.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"
#include "kernels/traits.hpp"
#include "recording/padded_input.hpp"
#include "recording/threaded_filter.hpp"

namespace gyre::detail {

// Frames that are read, filtered and written while they are still in L2.
template <class T>
std::size_t piece_frames(std::size_t channels) {
  constexpr std::size_t bytes = std::size_t{512} << 10U;
  return std::max<std::size_t>(1, bytes / sizeof(T) / channels / kernels::widest_vector) *
         kernels::widest_vector;
}

// The ways through a stream, a buffer at a time. Frames are counted along the padded recording.
template <class T>
class Passes {
 public:
  Passes(ThreadedFilter<T>& filter, const RecordingStream<T>& stream, const RecordingOptions& options,
         std::size_t padding)
      : filter_(filter),
        stream_(stream),
        options_(options),
        channels_(stream.channels),
        piece_frames_(piece_frames<T>(channels_)),
        input_(stream, padding),
        all_finite_(kernel_for<kernels::SampleKernel<T>>(filter.plan().isa).all_finite) {
    input_.read_ends();
  }

  // Unless the stream's length is unknown.
  std::size_t padded_frames() const { return stream_.frames + 2 * input_.padding(); }

  RecordingReport report() const {
    return {first_non_finite_, filter_.fault_count(), filter_.plan(), input_.own_frames()};
  }

  void one_way() {
    make_room(piece_frames_);
    for (std::size_t first = 0; !input_.ends_by(first);) {
      const std::size_t count = forward_piece(first, window(0, buffer_.size() / channels_), true);
      write(first, count);
      advance(first += count);
    }
  }

  // One pass. The backward filter starts `overlap` frames past what is kept, and has forgotten that by then.
  void with_overlap(std::size_t span, std::size_t overlap) {
    make_room(span);
    std::vector<T> carried;
    for (std::size_t first = 0, held = 0; !input_.ends_by(first); held = overlap) {
      const std::size_t count = held + forward(first + held, span - held, held);
      const std::size_t kept = input_.ends_by(first + count) ? count : count - overlap;
      const std::vector<FilterState> resume = filter_.save();
      const std::span<T> beyond = window(kept, count - kept);
      carried.assign(beyond.begin(), beyond.end());
      backward(count, true);
      write(first, kept);
      advance(first += kept);
      std::ranges::copy(carried, buffer_.begin());
      filter_.restore(resume);
    }
  }

  // Three passes, for a filter that rings too long for that: one to save the forward state at each block, one
  // from the end to save the backward states, and one to write the blocks in order. The length must be known.
  void with_checkpoints(std::size_t span) {
    make_room(span);
    const std::size_t blocks = (padded_frames() + span - 1) / span;
    std::vector<std::vector<FilterState>> before(blocks);
    std::vector<std::vector<FilterState>> after(blocks);
    std::size_t steps = 0;
    const auto run_block = [&](std::size_t k, bool both_ways) {
      filter_.restore(before[k]);
      const std::size_t count = forward(k * span, span, 0);
      if (both_ways && k + 1 < blocks) filter_.restore(after[k]);
      if (both_ways) backward(count, k + 1 == blocks);
      show_progress(++steps, 3 * blocks - 2);
      return count;
    };
    before[0] = filter_.save();
    for (std::size_t k = 0; k + 1 < blocks; ++k) {
      run_block(k, false);
      before[k + 1] = filter_.save();
    }
    for (std::size_t k = blocks - 1; k > 0; --k) {
      run_block(k, true);
      after[k - 1] = filter_.save();
    }
    for (std::size_t k = 0; k < blocks; ++k) write(k * span, run_block(k, true));
  }

 private:
  std::span<T> window(std::size_t first, std::size_t count) {
    return {buffer_.data() + first * channels_, count * channels_};
  }

  void make_room(std::size_t frames) {
    buffer_.resize((stream_.read_next ? frames : std::min(frames, padded_frames())) * channels_);
  }

  void show_progress(std::size_t done, std::size_t total) const {
    if (options_.progress) options_.progress(static_cast<double>(done) / static_cast<double>(total));
  }

  // For a stream of unknown length, `frames` is at best an estimate.
  void advance(std::size_t done) const {
    if (input_.ends_by(done)) {
      show_progress(1, 1);
    } else if (stream_.frames > 0 && done < padded_frames()) {
      show_progress(done, padded_frames());
    }
  }

  const T* find_non_finite(std::span<const T> samples) const {
    const std::size_t whole = samples.size() / kernels::widest_vector * kernels::widest_vector;
    const auto rest = samples.subspan(all_finite_(samples.data(), whole) ? whole : 0);
    const auto found = std::ranges::find_if_not(rest, [](T sample) { return std::isfinite(sample); });
    return found == rest.end() ? nullptr : &*found;
  }

  // Which of `count` frames from `first` are not padding: the first of them, and the end.
  std::pair<std::size_t, std::size_t> own_part(std::size_t first, std::size_t count) const {
    const std::size_t from = std::max(first, input_.padding());
    const std::size_t end = std::max(first + count, from);
    return {from, std::max(from, input_.padding() + std::min(end - input_.padding(), input_.own_frames()))};
  }

  void note_non_finite(std::size_t first, std::span<const T> piece) {
    const auto [from, end] = own_part(first, piece.size() / channels_);
    if (first_non_finite_ || from == end) return;
    const std::span<const T> own = piece.subspan((from - first) * channels_, (end - from) * channels_);
    if (const T* bad = find_non_finite(own)) {
      const auto index = static_cast<std::size_t>(bad - own.data());
      first_non_finite_ = {index % channels_, from - input_.padding() + index / channels_};
    }
  }

  std::size_t forward_piece(std::size_t first, std::span<T> room, bool may_be_short) {
    const std::size_t frames = input_.read(first, room, may_be_short);
    if (frames == 0) return 0;
    const std::span<T> piece = room.first(frames * channels_);
    const bool has_gaps = find_non_finite(piece) != nullptr;
    if (has_gaps) note_non_finite(first, piece);
    const BufferView<T> view = interleaved(piece.data(), channels_, frames);
    if (first == 0 && (options_.steady_start || options_.zero_phase)) filter_.start_steady(view);
    filter_.process(view, has_gaps);
    return frames;
  }

  // Up to `most` frames from `first` go through the filter into the buffer, from its frame `at`. Returns how
  // many there were.
  std::size_t forward(std::size_t first, std::size_t most, std::size_t at) {
    const std::size_t room = std::min(most, buffer_.size() / channels_ - at);
    std::size_t done = 0;
    while (done < room && !input_.ends_by(first + done))
      done += forward_piece(first + done, window(at + done, std::min(piece_frames_, room - done)), false);
    return done;
  }

  // Over the first `count` frames of the buffer.
  void backward(std::size_t count, bool from_steady) {
    for_each_span(0, count, piece_frames_, [&](std::size_t done, std::size_t frames) {
      const std::span<T> piece = window(count - done - frames, frames);
      const BufferView<T> view = strided(piece.last(channels_).data(), channels_, frames, 1,
                                         -static_cast<std::ptrdiff_t>(channels_));
      if (from_steady && done == 0) filter_.start_steady(view);
      // This scan also brings the piece back into L2, which the kernel's backward steps would do far more
      // slowly.
      filter_.process(view, find_non_finite(piece) != nullptr);
    });
  }

  // The buffer holds the frames from `first`; padding is left out.
  void write(std::size_t first, std::size_t count) {
    const auto [from, end] = own_part(first, count);
    if (from < end) stream_.write(window(from - first, end - from));
  }

  ThreadedFilter<T>& filter_;
  const RecordingStream<T>& stream_;
  const RecordingOptions& options_;
  std::size_t channels_;
  std::size_t piece_frames_;
  PaddedInput<T> input_;
  bool (*all_finite_)(const T*, std::size_t);
  AlignedVector<T> buffer_;
  std::optional<RecordingReport::Position> first_non_finite_;
};

}  // namespace gyre::detail
