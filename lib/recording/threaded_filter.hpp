#pragma once

#include <atomic>
#include <memory>

#include "recording/piece_worker.hpp"
#include "recording/thread_team.hpp"

namespace gyre::detail {

// PieceWorker's jobs, for all the channels of a recording and on all its threads. How the work is cut depends
// on its shape and the options alone, so the output never depends on timing.
template <class T>
class ThreadedFilter {
 public:
  ThreadedFilter(std::span<const Design> designs, std::size_t channels, const RecordingOptions& options);

  explicit ThreadedFilter(RecordingSetup setup) : setup_(std::move(setup)), workers_(1) {}

  const RecordingSetup& setup() const { return setup_; }

  PieceSummary summarize_forward(const Excerpt<T>& in);
  PieceSummary summarize_backward(const Excerpt<T>& in, States& forward);
  void cross(const PieceSummary& summary, States& states) { worker(0).cross(summary, states); }

  // These run on the caller's thread during filter().
  struct Meanwhile {
    std::function<void()> errand = {};          // Once, while other threads begin the work.
    std::function<void(double)> progress = {};  // With fractions below 1.
  };
  void filter(const Excerpt<T>& in, const Target<T>& out, States& forward, const States& backward,
              const Meanwhile& meanwhile = {});

  // What filter() has met since the last call.
  RecordingReport take_report(std::size_t frames);

 private:
  // job(worker, the piece's index, some of its channels).
  using PieceJob = std::function<void(PieceWorker<T>&, std::size_t, const Excerpt<T>&)>;

  PieceWorker<T>& worker(std::size_t member);
  std::size_t threads_for(std::size_t frames) const;
  std::size_t least_share(bool is_planar) const;
  std::size_t piece_count(const Target<T>& out, bool is_planar) const;
  void share_out(std::span<const Excerpt<T>> pieces, bool is_planar, const PieceJob& job,
                 const std::function<void()>& errand = {});
  void tick(std::size_t member, std::size_t samples);

  RecordingSetup setup_;
  std::vector<std::unique_ptr<PieceWorker<T>>> workers_;
  std::function<void(double)> progress_;
  std::size_t samples_due_ = 0;
  std::atomic<std::size_t> samples_done_ = 0;
  ThreadTeam team_;
};

}  // namespace gyre::detail
