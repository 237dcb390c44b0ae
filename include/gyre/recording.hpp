#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <type_traits>

#include <gyre/buffer_view.hpp>
#include <gyre/design.hpp>
#include <gyre/filter.hpp>

// Filtering a whole recording, which may be far larger than memory. These functions allocate, and may start
// threads.

namespace gyre {

/// How zero phase extends a signal at its ends.
enum class Padding {
  odd,      ///< Turned half round about the last sample, which keeps its slope.
  even,     ///< Mirrored.
  constant  ///< The last sample, repeated.
};

/// Options for filter_recording().
struct RecordingOptions {
  FilterOptions filter = {};  ///< The accuracy, and the instruction set.
  /// Filters forwards and then backwards, as SciPy's `sosfiltfilt` does: no delay, and twice the attenuation
  /// in dB.
  bool zero_phase = false;
  /// Begins as if the first frame had always been there, and likewise after each gap. Zero-phase filtering
  /// always does.
  bool steady_start = false;
  /// For zero phase: the frames of padding at each end, and on each side of a gap; SciPy's for each
  /// design if unset. A short stretch gets fewer.
  std::optional<std::size_t> padding_frames = {};
  /// The most threads to use, the caller's included; 0 for one for each core. They share out the channels or
  /// the time. Their number changes only the rounding, and their timing nothing.
  std::size_t threads = 1;
  /// About how much memory to use for samples. A zero-phase filter that rings for longer than a third of
  /// that reads a stream twice instead of once. The result is the same but for rounding.
  std::size_t buffer_bytes = std::size_t{64} << 20;
  /// Called now and then, on the caller's thread, with the fraction done.
  std::function<void(double)> progress = {};
  /// Keeps frame 0 of the output and then one in so many, up to max_rate_factor. The output has the input's
  /// frames over this, rounded up. anti_aliasing_filter() gives a design that suits it. In place, each
  /// channel's output starts where its input does.
  std::size_t decimate = 1;
  /// For zero phase: what the padding holds.
  Padding padding_kind = Padding::odd;
};

/// A recording that is somewhere else, such as in a file. The functions are called on the caller's thread,
/// with interleaved samples, and may throw to stop the work.
template <class T>
struct RecordingStream {
  std::size_t channels = 0;  ///< From 1 to max_channels.
  /// With `read_next`, this is only an estimate for RecordingOptions::progress, or 0 if there is none.
  std::size_t frames = 0;
  /// Fills `samples` with the input from `first_frame` on. It is read in order, once or twice.
  std::function<void(std::size_t first_frame, std::span<T> samples)> read = {};
  /// Takes the next frames of the output. They are never read again, so it may overwrite the input.
  std::function<void(std::span<const T> samples)> write = {};
  /// Instead of `read`, for a stream whose length is unknown, such as a pipe. Puts the next frames at the
  /// start of `samples`, and returns how many: at least one, or 0 at the end. One-way filtering writes them
  /// before it asks again. A zero-phase filter that must read twice first copies the stream: past
  /// `buffer_bytes`, to a temporary file in `TMPDIR`. It throws std::system_error if it cannot.
  std::function<std::size_t(std::span<T> samples)> read_next = {};
};

/// What filter_recording() met on the way.
struct RecordingReport {
  /// A sample's place, counted from 0.
  struct Position {
    std::size_t channel = 0;  ///< Across the recording.
    std::size_t frame = 0;    ///< Along it.
  };

  /// The first NaN or infinity in the input. Such samples are gaps: they come out as NaN, and each finite
  /// stretch of a channel is filtered as if it were a recording by itself.
  std::optional<Position> first_non_finite;
  /// How many gaps and overflows restarted a channel: more than 0 with finite input means that one
  /// overflowed.
  std::uint64_t fault_count = 0;
  /// How the first channel ran.
  Plan plan;
  /// The length of the input.
  std::size_t frames = 0;
  /// How many integer output samples saturated.
  std::uint64_t clip_count = 0;
};

/// Filters a stream with one design, or one for each channel. T is float, double, or std::int16_t, which is
/// filtered in float. Throws Error, before anything is written, for the wrong number of designs and as Filter
/// and Filter::start_steady() do.
template <class T>
RecordingReport filter_recording(std::span<const Design> designs, const RecordingStream<T>& stream,
                                 const RecordingOptions& options = {});

/// The same with one design.
template <class T, std::same_as<Design> One>
RecordingReport filter_recording(const One& design, const RecordingStream<T>& stream,
                                 const RecordingOptions& options = {}) {
  return filter_recording(std::span(&design, 1), stream, options);
}

/// What a recording in memory may hold: float or double, or on either side std::int16_t.
template <class In, class Out, class Real = std::common_type_t<In, Out, float>>
concept RecordingSamples = (std::is_same_v<Real, float> || std::is_same_v<Real, double>)&&(
    std::is_same_v<const In, const Real> ||
    std::is_same_v<const In, const std::int16_t>)&&(std::is_same_v<Out, Real> ||
                                                    std::is_same_v<Out, std::int16_t>);

/// As above, for a recording in memory, in any layout. Any two channels must be the same samples or not
/// overlap. Integers are as for Filter::process(), and with them an output may lie on no other channel; on
/// both sides, they are filtered in float.
template <class In, class Out>
requires RecordingSamples<In, Out> RecordingReport filter_recording(std::span<const Design> designs,
                                                                    const BufferView<In>& in,
                                                                    const BufferView<Out>& out,
                                                                    const RecordingOptions& options = {});

/// The same with one design.
template <class In, class Out>
requires RecordingSamples<In, Out> RecordingReport filter_recording(const Design& design,
                                                                    const BufferView<In>& in,
                                                                    const BufferView<Out>& out,
                                                                    const RecordingOptions& options = {}) {
  return filter_recording(std::span(&design, 1), in, out, options);
}

/// The same in float, for arguments that only convert to views.
RecordingReport filter_recording(const Design& design, const BufferView<const float>& in,
                                 const BufferView<float>& out, const RecordingOptions& options = {});
/// The same in double.
RecordingReport filter_recording(const Design& design, const BufferView<const double>& in,
                                 const BufferView<double>& out, const RecordingOptions& options = {});

}  // namespace gyre
