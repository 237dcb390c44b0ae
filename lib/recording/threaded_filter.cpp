#include "recording/threaded_filter.hpp"

#include <algorithm>

#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

// Fewer samples are filtered in about the time that it takes to wake a thread.
constexpr std::size_t least_samples_a_thread = std::size_t{1} << 16U;

}  // namespace

template <class T>
ThreadedFilter<T>::ThreadedFilter(std::span<const Design> designs, std::size_t channels,
                                  const RecordingOptions& options)
    : ThreadedFilter(RecordingSetup(designs, channels, precision_of<T>, options)) {}

template <class T>
PieceWorker<T>& ThreadedFilter<T>::worker(std::size_t member) {
  if (!workers_[member]) {
    workers_[member] = std::make_unique<PieceWorker<T>>(
        setup_, [this, member](std::size_t samples) { tick(member, samples); });
  }
  return *workers_[member];
}

template <class T>
void ThreadedFilter<T>::tick(std::size_t member, std::size_t samples) {
  team_.stop_if_failed();
  const std::size_t done = samples_done_ += samples;
  if (member == 0 && progress_ && done < samples_due_)
    progress_(static_cast<double>(done) / static_cast<double>(samples_due_));
}

template <class T>
std::size_t ThreadedFilter<T>::threads_for(std::size_t frames) const {
  return std::clamp<std::size_t>(frames * setup_.channels / least_samples_a_thread, 1, setup_.threads);
}

// With a narrower share of an interleaved frame, threads would only fight over its cache lines.
template <class T>
std::size_t ThreadedFilter<T>::least_share(bool is_planar) const {
  return is_planar ? kernels::traits_of(setup_.plans->plan().isa).width(sizeof(T))
                   : 4 * cache_line / sizeof(T);
}

// Sharing out the channels costs nothing, but there may be too few. Cutting along time costs the summaries.
template <class T>
std::size_t ThreadedFilter<T>::piece_count(const Target<T>& out, bool is_planar) const {
  const std::size_t threads = threads_for(out.frames());
  const std::size_t shares = parts_of(setup_.channels, least_share(is_planar));
  const std::size_t each = out.frames() / threads;
  // Both in frames of all channels. Zero phase has about half as much again to do at a seam. Parts of frames
  // come from memory about a quarter more slowly than whole ones.
  const std::size_t seams = std::min(each, setup_.ringing);
  const std::size_t by_time = each + seams + (setup_.zero_phase ? seams / 2 : 0);
  const std::size_t by_channel =
      out.frames() / shares * parts_of(shares, threads) + (is_planar || shares == 1 ? 0 : each / 4);
  const std::size_t for_threads = by_time < by_channel && each >= setup_.margin ? threads : 1;

  // Integers and a decimated output cannot hold the forward pass's output, so without a look ahead each piece
  // must fit the scratch.
  const std::size_t room = PieceWorker<T>::room_frames(
      setup_, is_planar ? std::min(least_share(true), setup_.channels) : setup_.channels);
  const bool must_fit = setup_.zero_phase && !out.holds_a_pass() && !setup_.can_look_ahead(room);
  return std::max(for_threads, must_fit ? parts_of(out.frames(), room) : 1);
}

// Planar channels always go a vector at a time, which lets a long window of them stay in the cache. Shares
// are small after an errand too, so that the caller can join in late.
template <class T>
void ThreadedFilter<T>::share_out(std::span<const Excerpt<T>> pieces, bool is_planar, const PieceJob& job,
                                  const std::function<void()>& errand) {
  setup_.require_start();
  std::size_t frames = 0;
  for (const Excerpt<T>& piece : pieces) frames += piece.frames();
  const std::size_t threads = threads_for(frames);
  const std::size_t even = parts_of(setup_.channels, parts_of(threads, pieces.size()));
  const std::size_t share =
      std::max(least_share(is_planar), is_planar || errand ? 0 : round_up(even, cache_line / sizeof(T)));
  const std::size_t shares = parts_of(setup_.channels, share);
  const std::size_t tasks = pieces.size() * shares;
  const std::size_t members = std::min(threads, tasks + (errand ? 1 : 0));
  workers_.resize(std::max(workers_.size(), members));
  const auto task = [&](std::size_t index, std::size_t member) {
    const Excerpt<T>& piece = pieces[index / shares];
    const std::size_t first = index % shares * share;
    const Region region{first, std::min(share, setup_.channels - first), 0, piece.frames()};
    job(worker(member), index / shares, piece.part(region, setup_.margin));
  };
  team_.run(tasks, members, task, errand);
}

template <class T>
PieceSummary ThreadedFilter<T>::summarize_forward(const Excerpt<T>& in) {
  PieceSummary summary(setup_, in.frames());
  if (in.frames() == 0) return summary;
  progress_ = nullptr;
  share_out({&in, 1}, in.samples.is_planar(),
            [&](PieceWorker<T>& worker, std::size_t, const Excerpt<T>& part) {
              worker.summarize_forward(part, summary);
            });
  return summary;
}

template <class T>
PieceSummary ThreadedFilter<T>::summarize_backward(const Excerpt<T>& in, States& forward) {
  PieceSummary summary(setup_, in.frames());
  if (in.frames() == 0) return summary;
  progress_ = nullptr;
  share_out({&in, 1}, in.samples.is_planar(),
            [&](PieceWorker<T>& worker, std::size_t, const Excerpt<T>& part) {
              worker.summarize_backward(part, forward, summary);
            });
  return summary;
}

// Nothing is written until every piece has its states, so the output may be the input.
template <class T>
void ThreadedFilter<T>::filter(const Excerpt<T>& in, const Target<T>& out, States& forward,
                               const States& backward, const Meanwhile& meanwhile) {
  if (out.frames() == 0) return;
  const bool is_planar = in.samples.is_planar() && out.is_planar();
  std::vector<Excerpt<T>> pieces;
  const std::size_t length =
      round_up(parts_of(out.frames(), piece_count(out, is_planar)), kernels::widest_vector);
  for_each_span(0, out.frames(), length, [&](std::size_t first, std::size_t frames) {
    pieces.push_back(
        in.part(first, first + frames < out.frames() ? frames : in.frames() - first, setup_.margin));
  });

  progress_ = meanwhile.progress;
  samples_due_ = out.frames() * out.channels() * (setup_.zero_phase ? 2 : 1);
  samples_done_ = 0;
  const std::size_t seams = pieces.size() - 1;
  std::vector<States> forwards(pieces.size(), forward);
  std::vector<States> backwards(setup_.zero_phase ? pieces.size() : 1, backward);
  std::vector<PieceSummary> summaries;
  summaries.reserve(seams);
  for (std::size_t k = 0; k < seams; ++k) summaries.emplace_back(setup_, length);
  if (seams > 0) {
    share_out(std::span(pieces).first(seams), is_planar,
              [&](PieceWorker<T>& worker, std::size_t k, const Excerpt<T>& part) {
                worker.summarize_forward(part, summaries[k]);
              });
    for (std::size_t k = 0; k < seams; ++k) cross(summaries[k], forwards[k + 1] = forwards[k]);
  }
  if (seams > 0 && setup_.zero_phase) {
    std::vector<States> spent = forwards;
    summaries.back().frames = pieces.back().frames();
    share_out(std::span(pieces).last(seams), is_planar,
              [&](PieceWorker<T>& worker, std::size_t k, const Excerpt<T>& part) {
                worker.summarize_backward(part, spent[k + 1], summaries[k]);
              });
    for (std::size_t k = seams; k-- > 0;) cross(summaries[k], backwards[k] = backwards[k + 1]);
  }

  const auto filter_part = [&](PieceWorker<T>& worker, std::size_t k, const Excerpt<T>& part) {
    const Region region{part.channel, part.channels(), k * length,
                        std::min(length, out.frames() - k * length)};
    worker.filter(part, out.part(region), forwards[k], backwards[setup_.zero_phase ? k : 0]);
  };
  share_out(pieces, is_planar, filter_part, meanwhile.errand);
  forward = std::move(forwards.back());
}

template <class T>
RecordingReport ThreadedFilter<T>::take_report(std::size_t frames) {
  RecordingReport report{{}, 0, setup_.plans->plan(), frames};
  for (const auto& member : workers_) {
    if (member) merge_into(report, member->take_report());
  }
  return report;
}

template class ThreadedFilter<float>;
template class ThreadedFilter<double>;

}  // namespace gyre::detail
