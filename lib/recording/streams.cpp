// filter_recording() for a RecordingStream: a window at a time, each filtered in place unless it is
// decimated.
#include <gyre/recording.hpp>

#include <algorithm>

#include "recording/spool.hpp"
#include "recording/stream_window.hpp"
#include "recording/threaded_filter.hpp"

namespace gyre {
namespace detail {
namespace {

template <class T>
class StreamRun {
 public:
  using Real = typename StreamWindow<T>::Real;

  StreamRun(ThreadedFilter<Real>& filter, const RecordingStream<T>& stream, const RecordingOptions& options)
      : filter_(filter),
        setup_(filter.setup()),
        stream_(stream),
        options_(options),
        room_(setup_.frames_in(setup_.buffer_bytes, setup_.channels)) {}

  RecordingReport run() {
    if (!setup_.zero_phase || setup_.can_look_ahead(room_)) return in_one_reading();
    return stream_.read_next ? from_a_copy() : in_two_readings();
  }

 private:
  using Shape = typename StreamWindow<T>::Shape;

  // The backward pass starts far enough past each window to have forgotten that it did.
  RecordingReport in_one_reading() {
    const std::size_t ahead = setup_.zero_phase ? setup_.ringing : 0;
    const std::size_t most = room_ - 2 * ahead;
    const std::size_t wanted = std::min(setup_.window_frames(setup_.channels), most);
    // Each thread should have enough to be worth waking, and a second window needs room too.
    const std::size_t each = std::max(wanted, setup_.frames_in(std::size_t{1} << 20U, setup_.channels));
    const std::size_t shared = std::max(wanted, std::min(setup_.threads, most / 2 / each) * each);
    const States unused = setup_.at_rest();
    return write_all(
        {setup_.threads == 1 ? wanted : shared, ahead, setup_.margin}, 0,
        [&](const StreamWindow<T>& window, const auto& filter) { filter(window.input(), unused); });
  }

  // For a filter that rings too long for that. The first reading finds the backward states at each window.
  RecordingReport in_two_readings() {
    if (stream_.frames <= room_) {
      return write_all({room_, 0, setup_.margin}, 0, [&](const StreamWindow<T>& window, const auto& filter) {
        filter(window.input(), setup_.at_rest());
      });
    }
    const Shape shape{std::clamp(room_ / 3, setup_.margin, setup_.ringing - 1), setup_.margin, setup_.margin};
    const auto own_part = [&](const StreamWindow<T>& window) {
      return window.input().part(0, window.frames(), setup_.margin);
    };
    std::vector<PieceSummary> summaries;
    {
      States forward = setup_.at_rest();
      StreamWindow<T> window(stream_, shape);
      for (window.follow(window); window.frames() > 0; window.follow(window)) {
        summaries.push_back(filter_.summarize_backward(own_part(window), forward));
        show_progress(0, 0.5, window.end());
      }
    }
    std::vector<States> arriving{setup_.at_rest()};
    for (; summaries.size() > 1; summaries.pop_back())
      filter_.cross(summaries.back(), arriving.emplace_back(States(arriving.back())));
    return write_all(shape, 0.5, [&](const StreamWindow<T>& window, const auto& filter) {
      filter(own_part(window), arriving.back());
      arriving.pop_back();
    });
  }

  RecordingReport from_a_copy() {
    const std::size_t frame_bytes = setup_.channels * sizeof(T);
    Spool spool(room_ * frame_bytes);
    RecordingStream<T> copy{.channels = setup_.channels, .write = stream_.write};
    StreamWindow<T> window(stream_, {setup_.frames_in(std::size_t{512} << 10U, setup_.channels), 0, 0});
    for (window.follow(window); window.frames() > 0; window.follow(window)) {
      setup_.require_start();
      spool.append(std::as_bytes(window.own_samples()));
    }
    copy.frames = window.end();
    copy.read = [&](std::size_t first, std::span<T> samples) {
      spool.read(first * frame_bytes, std::as_writable_bytes(samples));
    };
    return StreamRun(filter_, copy, options_).in_two_readings();
  }

  // For each window, supply(window, filter) calls filter(its input, the backward states that arrive at it).
  // Given threads and room, this thread writes the window before and reads the one after in the meantime. A
  // pipe's output would wait for its next input that way.
  template <class Supply>
  RecordingReport write_all(const Shape& shape, double done, Supply supply) {
    const bool overlaps =
        setup_.threads > 1 && !stream_.read_next && 2 * (shape.frames + shape.ahead) <= room_;
    StreamWindow<T> window(stream_, shape);
    StreamWindow<T> other(stream_, shape);
    const auto replace = [&](StreamWindow<T>& finished) {
      if (finished.frames() > 0) {
        if (const std::span<T> output = finished.output(setup_.kept); !output.empty()) stream_.write(output);
        show_progress(done, 1 - done, finished.end());
      }
      finished.follow(window);
    };
    States forward = setup_.at_rest();
    for (window.follow(window); window.frames() > 0; overlaps ? std::swap(window, other) : replace(window)) {
      const std::span<T> output = window.output(setup_.kept);
      const Target<Real> out(
          AnyView<Real>(interleaved(output.data(), setup_.channels, output.size() / setup_.channels)),
          setup_.kept.from(window.input().frame), window.frames());
      supply(window, [&](const Excerpt<Real>& in, const States& backward) {
        filter_.filter(in, out, forward, backward,
                       {overlaps ? [&] { replace(other); } : std::function<void()>()});
      });
    }
    if (overlaps) replace(other);
    if (options_.progress) options_.progress(1);
    return filter_.take_report(window.end());
  }

  // For a stream of unknown length, `frames` is at best an estimate.
  void show_progress(double done, double share, std::size_t frames) const {
    if (options_.progress && frames < stream_.frames)
      options_.progress(done + share * static_cast<double>(frames) / static_cast<double>(stream_.frames));
  }

  ThreadedFilter<Real>& filter_;
  const RecordingSetup& setup_;
  const RecordingStream<T>& stream_;
  const RecordingOptions& options_;
  std::size_t room_;  // In frames.
};

}  // namespace
}  // namespace detail

template <class T>
RecordingReport filter_recording(std::span<const Design> designs, const RecordingStream<T>& stream,
                                 const RecordingOptions& options) {
  if (!(stream.read || stream.read_next) || !stream.write)
    detail::refuse("the stream has no read or no write function; give write, and read or read_next");
  if (stream.read && stream.read_next)
    detail::refuse(
        "the stream has both read and read_next; give read if its length is known, or else read_next");
  detail::ThreadedFilter<typename detail::StreamRun<T>::Real> filter(designs, stream.channels, options);
  return detail::StreamRun<T>(filter, stream, options).run();
}

template RecordingReport filter_recording(std::span<const Design>, const RecordingStream<float>&,
                                          const RecordingOptions&);
template RecordingReport filter_recording(std::span<const Design>, const RecordingStream<double>&,
                                          const RecordingOptions&);
template RecordingReport filter_recording(std::span<const Design>, const RecordingStream<std::int16_t>&,
                                          const RecordingOptions&);

}  // namespace gyre
