#include <gyre/recording.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include "buffers/runs.hpp"
#include "buffers/view_checks.hpp"
#include "design/factors.hpp"
#include "recording/passes.hpp"
#include "recording/spool.hpp"

namespace gyre {
namespace {

std::size_t scipy_padding(const Design& design) {
  const std::vector<Design::Row> rows = design.sos();
  const auto missing = [&](std::size_t column) {
    return std::ranges::count_if(rows, [&](const Design::Row& row) { return row[column] == 0; });
  };
  return 3 * (2 * rows.size() + 1 - static_cast<std::size_t>(std::min(missing(2), missing(5))));
}

// After this many frames the design has forgotten its state, to the precision of T, even if all its poles are
// equal.
template <class T>
double ringing_frames(const Design& design) {
  const double radius = detail::largest_pole_radius(design);
  return (10 - std::log(std::numeric_limits<T>::epsilon()) + 2 * static_cast<double>(design.order())) /
         std::max(1 - radius, 1e-15);
}

// The two passes of zero phase each add their noise.
FilterOptions options_for_each_pass(const RecordingOptions& options, bool is_float) {
  FilterOptions each = options.filter;
  const double highest_db = is_float ? 140 : each.min_snr_db + 3;
  if (options.zero_phase && each.min_snr_db >= 0 && each.min_snr_db < highest_db)
    each.min_snr_db = std::min(each.min_snr_db + 3, highest_db);
  return each;
}

// The rest of a stream of unknown length goes to the spool, which then stands for it.
template <class T>
RecordingStream<T> spooled(const RecordingStream<T>& stream, detail::Spool& spool) {
  const std::size_t channels = stream.channels;
  detail::PaddedInput<T> input(stream, 0);
  std::vector<T> piece(detail::piece_frames<T>(channels) * channels);
  std::size_t frames = 0;
  while (const std::size_t count = input.read(frames, piece)) {
    spool.append(std::as_bytes(std::span(piece).first(count * channels)));
    frames += count;
  }
  const auto read = [&spool, channels](std::size_t first, std::span<T> samples) {
    spool.read(first * channels * sizeof(T), std::as_writable_bytes(samples));
  };
  return {channels, frames, read, stream.write};
}

template <class T>
RecordingReport filter_both_ways(std::span<const Design> designs, detail::ThreadedFilter<T>& filter,
                                 const RecordingStream<T>& stream, const RecordingOptions& options) {
  std::size_t padding = 0;
  double ringing = 0;
  for (const Design& design : designs) {
    padding = std::max(padding, options.padding_frames.value_or(scipy_padding(design)));
    ringing = std::max(ringing, ringing_frames<T>(design));
  }
  const std::size_t budget = std::max(options.buffer_bytes / sizeof(T) / stream.channels, std::size_t{64});
  const bool forgets_soon = 3 * ringing <= static_cast<double>(budget);
  if (!forgets_soon && stream.read_next) {
    detail::Spool spool(budget * stream.channels * sizeof(T));
    return filter_both_ways(designs, filter, spooled(stream, spool), options);
  }

  detail::Passes<T> passes(filter, stream, options, padding);
  if (forgets_soon) {
    const auto overlap = static_cast<std::size_t>(ringing);
    passes.with_overlap(std::min(budget, std::max(6 * overlap, detail::piece_frames<T>(stream.channels))),
                        overlap);
  } else if (passes.padded_frames() <= budget) {
    passes.with_overlap(budget, 0);
  } else {
    passes.with_checkpoints(budget);
  }
  return passes.report();
}

template <class T>
RecordingReport filter_in_memory(const Design& design, const BufferView<const T>& in,
                                 const BufferView<T>& out, const RecordingOptions& options) {
  const std::size_t channels = in.channels();
  detail::require_channel_count("channels", channels);
  detail::require_views(in, out, channels);
  std::size_t written = 0;
  const auto read = [&](std::size_t first, std::span<T> samples) {
    const std::size_t frames = samples.size() / channels;
    detail::copy_samples(in.slice_frames(first, frames), interleaved(samples.data(), channels, frames));
  };
  const auto write = [&](std::span<const T> samples) {
    const std::size_t frames = samples.size() / channels;
    detail::copy_samples(interleaved(samples.data(), channels, frames), out.slice_frames(written, frames));
    written += frames;
  };
  return filter_recording<T>(std::span(&design, 1), {channels, in.frames(), read, write}, options);
}

}  // namespace

template <class T>
RecordingReport filter_recording(std::span<const Design> designs, const RecordingStream<T>& stream,
                                 const RecordingOptions& options) {
  detail::require_channel_count("channels", stream.channels);
  if (designs.size() != 1 && designs.size() != stream.channels) {
    detail::refuse("there are ", designs.size(), " designs; give 1, or one for each of the ", stream.channels,
                   " channels");
  }
  if (!(stream.read || stream.read_next) || !stream.write)
    detail::refuse("the stream has no read or no write function; give write, and read or read_next");
  if (stream.read && stream.read_next)
    detail::refuse(
        "the stream has both read and read_next; give read if its length is known, or else read_next");
  detail::ThreadedFilter<T> filter(designs, stream.channels, options_for_each_pass(options, sizeof(T) == 4),
                                   options.threads);
  if (options.zero_phase) return filter_both_ways(designs, filter, stream, options);
  detail::Passes<T> passes(filter, stream, options, 0);
  passes.one_way();
  return passes.report();
}

template RecordingReport filter_recording(std::span<const Design>, const RecordingStream<float>&,
                                          const RecordingOptions&);
template RecordingReport filter_recording(std::span<const Design>, const RecordingStream<double>&,
                                          const RecordingOptions&);

RecordingReport filter_recording(const Design& design, const BufferView<const float>& in,
                                 const BufferView<float>& out, const RecordingOptions& options) {
  return filter_in_memory(design, in, out, options);
}

RecordingReport filter_recording(const Design& design, const BufferView<const double>& in,
                                 const BufferView<double>& out, const RecordingOptions& options) {
  return filter_in_memory(design, in, out, options);
}

}  // namespace gyre
