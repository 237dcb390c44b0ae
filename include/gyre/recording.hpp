#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/filter.hpp>

// Filtering a whole recording, which may be far larger than memory. These functions allocate, and may start
// threads.

namespace gyre {

/// Options for filter_recording().
struct RecordingOptions {
  FilterOptions filter = {};
  /// Filters forwards and then backwards, as SciPy's `sosfiltfilt` does: no delay, and twice the attenuation
  /// in dB.
  bool zero_phase = false;
  /// Begins as if the first frame had always been there. Zero-phase filtering always does.
  bool steady_start = false;
  /// For zero phase: the frames of odd reflection at each end; SciPy's if unset. A short recording gets
  /// fewer.
  std::optional<std::size_t> padding_frames = {};
  /// The most threads to spread the channels over, the caller's included; 0 for one for each core.
  std::size_t threads = 1;
  /// About how much of the recording to hold at once. A zero-phase filter that rings for longer than a third
  /// of that makes three passes over the input instead of one. The result is the same but for rounding.
  std::size_t buffer_bytes = std::size_t{64} << 20;
  /// Called now and then, on the caller's thread, with the fraction done.
  std::function<void(double)> progress = {};
};

/// A recording that is somewhere else, such as in a file. The functions are called on the caller's thread,
/// with interleaved samples, and may throw to stop the work.
template <class T>
struct RecordingStream {
  std::size_t channels = 0;
  /// With `read_next`, this is only an estimate for RecordingOptions::progress, or 0 if there is none.
  std::size_t frames = 0;
  /// Fills `samples` with the input from `first_frame` on. Only zero-phase filtering reads out of order.
  std::function<void(std::size_t first_frame, std::span<T> samples)> read = {};
  /// Takes the next frames of the output. They are never read again, so it may overwrite the input.
  std::function<void(std::span<const T> samples)> write = {};
  /// Instead of `read`, for a stream whose length is unknown, such as a pipe. Puts the next frames at the
  /// start of `samples`, and returns how many: at least one, or 0 at the end. One-way filtering writes them
  /// before it asks again. A zero-phase filter that needs three passes first copies the stream to a temporary
  /// file in `TMPDIR`, and throws std::system_error if it cannot.
  std::function<std::size_t(std::span<T> samples)> read_next = {};
};

/// What filter_recording() met on the way.
struct RecordingReport {
  /// A sample's place, counted from 0.
  struct Position {
    std::size_t channel = 0;
    std::size_t frame = 0;
  };

  /// The first NaN or infinity in the input. Each spoils its own output sample, and restarts its channel from
  /// rest.
  std::optional<Position> first_non_finite;
  /// As Filter::fault_count(), over all passes: more than 0 with finite input means that a channel
  /// overflowed.
  std::uint64_t fault_count = 0;
  /// How the first channel ran.
  Plan plan;
  /// The length of the recording.
  std::size_t frames = 0;
};

/// Filters a stream with one design, or one for each channel. T is float or double. Throws Error, before
/// anything is written, for the wrong number of designs and as Filter and Filter::start_steady() do.
template <class T>
RecordingReport filter_recording(std::span<const Design> designs, const RecordingStream<T>& stream,
                                 const RecordingOptions& options = {});

/// As above, for a recording in memory. The views must be the same samples or not overlap.
RecordingReport filter_recording(const Design& design, const BufferView<const float>& in,
                                 const BufferView<float>& out, const RecordingOptions& options = {});
/// The same in double.
RecordingReport filter_recording(const Design& design, const BufferView<const double>& in,
                                 const BufferView<double>& out, const RecordingOptions& options = {});

}  // namespace gyre
