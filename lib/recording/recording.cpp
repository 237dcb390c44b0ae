// filter_recording() for a recording in memory.
#include <gyre/recording.hpp>

#include "buffers/view_checks.hpp"
#include "recording/threaded_filter.hpp"

namespace gyre {
namespace {

template <class T>
RecordingReport filter_in_memory(std::span<const Design> designs, const detail::AnyView<const T>& in,
                                 const detail::AnyView<T>& out, const RecordingOptions& options) {
  detail::ThreadedFilter<T> filter(designs, in.channels(), options);
  detail::States forward = filter.setup().at_rest();
  filter.filter({in}, {out, filter.setup().kept, in.frames()}, forward, filter.setup().at_rest(),
                {.progress = options.progress});
  if (options.progress) options.progress(1);
  return filter.take_report(in.frames());
}

// For an output that is crossed with the input or with itself, or that falls behind the input in its memory.
// A stream reads each window before it writes it.
template <class T>
RecordingReport filter_through_copies(std::span<const Design> designs, const BufferView<const T>& in,
                                      const BufferView<T>& out, const RecordingOptions& options) {
  const std::size_t channels = in.channels();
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
  return filter_recording<T>(designs, {channels, in.frames(), read, write}, options);
}

}  // namespace

template <class In, class Out>
requires RecordingSamples<In, Out> RecordingReport filter_recording(std::span<const Design> designs,
                                                                    const BufferView<In>& in,
                                                                    const BufferView<Out>& out,
                                                                    const RecordingOptions& options) {
  using T = std::common_type_t<In, Out, float>;
  const BufferView<const In> input = in;
  detail::require_channel_count("channels", in.channels());
  detail::require_rate_factor("decimate", options.decimate);
  detail::require_view("the input", input, in.channels(), in.frames());
  detail::require_kept_frames(out, in.channels(), {options.decimate}, in.frames());
  const detail::Sharing sharing = detail::checked_sharing_across_rates(input, out);
  if (sharing.crossed || (sharing.with_input && options.decimate > 1)) {
    if constexpr (std::is_same_v<const In, const Out>) {
      if (!std::is_integral_v<Out> || !sharing.crossed)
        return filter_through_copies(designs, input, out, options);
    }
    detail::refuse_crossed_output();
  }
  return filter_in_memory(designs, detail::AnyView<const T>(input), detail::AnyView<T>(out), options);
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define GYRE_FILTER_RECORDING(In, Out)                                                            \
  template RecordingReport filter_recording(std::span<const Design>, const BufferView<In>&,       \
                                            const BufferView<Out>&, const RecordingOptions&);     \
  template RecordingReport filter_recording(std::span<const Design>, const BufferView<const In>&, \
                                            const BufferView<Out>&, const RecordingOptions&)
// NOLINTEND(bugprone-macro-parentheses)
GYRE_FILTER_RECORDING(float, float);
GYRE_FILTER_RECORDING(float, std::int16_t);
GYRE_FILTER_RECORDING(std::int16_t, float);
GYRE_FILTER_RECORDING(double, double);
GYRE_FILTER_RECORDING(double, std::int16_t);
GYRE_FILTER_RECORDING(std::int16_t, double);
GYRE_FILTER_RECORDING(std::int16_t, std::int16_t);
#undef GYRE_FILTER_RECORDING

RecordingReport filter_recording(const Design& design, const BufferView<const float>& in,
                                 const BufferView<float>& out, const RecordingOptions& options) {
  return filter_recording(std::span(&design, 1), in, out, options);
}

RecordingReport filter_recording(const Design& design, const BufferView<const double>& in,
                                 const BufferView<double>& out, const RecordingOptions& options) {
  return filter_recording(std::span(&design, 1), in, out, options);
}

}  // namespace gyre
