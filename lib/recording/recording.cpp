#include <gyre/recording.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/aligned.hpp"
#include "buffers/runs.hpp"
#include "buffers/view_checks.hpp"
#include "design/factors.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"
#include "recording/threaded_filter.hpp"

namespace gyre {
namespace {

// Read, filtered and written while it is still in L2.
constexpr std::size_t piece_bytes = std::size_t{512} << 10U;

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

// Frames are counted along the padded recording.
template <class T>
class Passes {
 public:
  Passes(std::span<const Design> designs, const RecordingStream<T>& stream, const RecordingOptions& options)
      : stream_(stream),
        options_(options),
        channels_(stream.channels),
        piece_frames_(std::max<std::size_t>(16, piece_bytes / sizeof(T) / channels_ / 16 * 16)),
        filter_(designs, channels_, options_for_each_pass(options, sizeof(T) == 4), options.threads),
        all_finite_(detail::kernel_for<kernels::SampleKernel<T>>(filter_.plan().isa).all_finite) {
    report_.plan = filter_.plan();
    for (const Design& design : options.zero_phase ? designs : designs.first(0)) {
      padding_ = std::max(padding_, options.padding_frames.value_or(scipy_padding(design)));
      ringing_ = std::max(ringing_, ringing_frames<T>(design));
    }
    padding_ = std::min(padding_, std::max<std::size_t>(stream.frames, 1) - 1);
    frames_ = stream.frames + 2 * padding_;
  }

  RecordingReport run() {
    const std::size_t budget = std::max(options_.buffer_bytes / sizeof(T) / channels_, std::size_t{64});
    if (stream_.frames > 0 && options_.zero_phase) {
      read_padding();
      if (3 * ringing_ <= static_cast<double>(budget)) {
        const auto overlap = static_cast<std::size_t>(ringing_);
        with_overlap(std::min(budget, std::max(6 * overlap, piece_frames_)), overlap);
      } else if (frames_ <= budget) {
        with_overlap(frames_, 0);
      } else {
        with_checkpoints(budget);
      }
    } else {
      one_way();
    }
    report_.fault_count = filter_.fault_count();
    return report_;
  }

 private:
  std::span<T> window(std::size_t first, std::size_t count) {
    return {buffer_.data() + first * channels_, count * channels_};
  }

  void make_room(std::size_t frames) { buffer_.resize(std::min(frames, frames_) * channels_); }

  void advance(std::size_t done, std::size_t total) const {
    if (options_.progress) options_.progress(static_cast<double>(done) / static_cast<double>(total));
  }

  const T* first_non_finite(std::span<const T> samples) const {
    const std::size_t whole = samples.size() / 16 * 16;
    const auto rest = samples.subspan(all_finite_(samples.data(), whole) ? whole : 0);
    const auto found = std::ranges::find_if_not(rest, [](T sample) { return std::isfinite(sample); });
    return found == rest.end() ? nullptr : &*found;
  }

  // Both ends are read first, since the output may overwrite them.
  void read_padding() {
    for (const bool is_tail : {true, false}) {
      std::vector<T> edge((padding_ + 1) * channels_);
      stream_.read(is_tail ? stream_.frames - padding_ - 1 : 0, edge);

      const std::size_t pivot = is_tail ? padding_ : 0;
      for (std::size_t f = 0; f < padding_; ++f) {
        const std::size_t mirrored = padding_ - f - (is_tail ? 1 : 0);
        for (std::size_t c = 0; c < channels_; ++c)
          (is_tail ? tail_ : head_)
              .push_back(2 * edge[pivot * channels_ + c] - edge[mirrored * channels_ + c]);
      }
    }
  }

  void read(std::size_t first, std::span<T> samples) {
    const auto take_padding = [&](const std::vector<T>& padding, std::size_t frame) {
      const std::size_t count = std::min(samples.size(), padding.size() - frame * channels_);
      std::copy_n(&padding[frame * channels_], count, samples.begin());
      samples = samples.subspan(count);
      first += count / channels_;
    };
    if (first < padding_) take_padding(head_, first);
    if (!samples.empty() && first - padding_ < stream_.frames) {
      const std::size_t frame = first - padding_;
      const std::span<T> own = samples.first(std::min(samples.size(), (stream_.frames - frame) * channels_));
      stream_.read(frame, own);
      if (const T* bad = report_.first_non_finite ? nullptr : first_non_finite(own)) {
        const auto index = static_cast<std::size_t>(bad - own.data());
        report_.first_non_finite = {index % channels_, frame + index / channels_};
      }
      samples = samples.subspan(own.size());
      first += own.size() / channels_;
    }
    if (!samples.empty()) take_padding(tail_, first - padding_ - stream_.frames);
  }

  // Frames [first, first + count) of the recording go through the filter into the buffer, from its frame
  // `at`.
  void forward(std::size_t first, std::size_t count, std::size_t at) {
    for (std::size_t done = 0; done < count; done += piece_frames_) {
      const std::span<T> piece = window(at + done, std::min(piece_frames_, count - done));
      read(first + done, piece);
      const BufferView<T> view = interleaved(piece.data(), channels_, piece.size() / channels_);
      if (first + done == 0 && (options_.steady_start || options_.zero_phase)) filter_.start_steady(view);
      filter_.process(view, first_non_finite(piece) != nullptr);
    }
  }

  // Over the first `count` frames of the buffer.
  void backward(std::size_t count, bool from_steady) {
    for (std::size_t left = count; left > 0; left -= std::min(piece_frames_, left)) {
      const std::size_t frames = std::min(piece_frames_, left);
      const BufferView<T> view =
          strided(window(left - 1, 1).data(), channels_, frames, 1, -static_cast<std::ptrdiff_t>(channels_));
      if (from_steady && left == count) filter_.start_steady(view);
      // This scan also brings the piece back into L2, which the kernel's backward steps would do far more
      // slowly.
      filter_.process(view, first_non_finite(window(left - frames, frames)) != nullptr);
    }
  }

  // The buffer holds the frames from `first`; padding is left out.
  void write(std::size_t first, std::size_t count) {
    const std::size_t from = std::max(first, padding_);
    const std::size_t end = std::min(first + count, padding_ + stream_.frames);
    if (from < end) stream_.write(window(from - first, end - from));
  }

  void one_way() {
    make_room(piece_frames_);
    for (std::size_t first = 0; first < frames_; first += piece_frames_) {
      const std::size_t count = std::min(piece_frames_, frames_ - first);
      forward(first, count, 0);
      write(first, count);
      advance(first + count, frames_);
    }
  }

  // One pass. The backward filter starts `overlap` frames past what is kept, and has forgotten that by then.
  void with_overlap(std::size_t span, std::size_t overlap) {
    make_room(span);
    std::vector<T> carried;
    for (std::size_t first = 0, held = 0;; held = overlap) {
      const std::size_t count = std::min(span, frames_ - first);
      const std::size_t kept = first + count == frames_ ? count : count - overlap;
      forward(first + held, count - held, held);
      const std::vector<FilterState> resume = filter_.save();
      const std::span<T> beyond = window(kept, count - kept);
      carried.assign(beyond.begin(), beyond.end());
      backward(count, true);
      write(first, kept);
      first += kept;
      advance(first, frames_);
      if (first == frames_) return;
      std::ranges::copy(carried, buffer_.begin());
      filter_.restore(resume);
    }
  }

  // Three passes, for a filter that rings too long for that: one to save the forward state at each block, one
  // from the end to save the backward states, and one to write the blocks in order.
  void with_checkpoints(std::size_t span) {
    make_room(span);
    const std::size_t blocks = (frames_ + span - 1) / span;
    std::vector<std::vector<FilterState>> before(blocks);
    std::vector<std::vector<FilterState>> after(blocks);
    std::size_t steps = 0;
    const auto run_block = [&](std::size_t k, bool both_ways) {
      const std::size_t count = std::min(span, frames_ - k * span);
      filter_.restore(before[k]);
      forward(k * span, count, 0);
      if (both_ways && k + 1 < blocks) filter_.restore(after[k]);
      if (both_ways) backward(count, k + 1 == blocks);
      advance(++steps, 3 * blocks - 2);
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

  const RecordingStream<T>& stream_;
  const RecordingOptions& options_;
  std::size_t channels_;
  std::size_t piece_frames_;
  detail::ThreadedFilter<T> filter_;
  bool (*all_finite_)(const T*, std::size_t);
  std::size_t padding_ = 0;
  std::size_t frames_ = 0;
  double ringing_ = 0;

  std::vector<T> head_;
  std::vector<T> tail_;
  detail::AlignedVector<T> buffer_;
  RecordingReport report_;
};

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
  if (!stream.read || !stream.write) detail::refuse("the stream has no read or no write function; give both");
  return Passes<T>(designs, stream, options).run();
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
