#include "recording/threaded_filter.hpp"

#include <algorithm>

#include "base/aligned.hpp"

namespace gyre::detail {

template <class T>
ThreadedFilter<T>::ThreadedFilter(std::span<const Design> designs, std::size_t channels,
                                  const FilterOptions& options, std::size_t threads) {
  threads =
      std::clamp<std::size_t>(threads == 0 ? std::thread::hardware_concurrency() : threads, 1, channels);
  // With a narrower share, threads would only fight over the cache lines of each frame.
  constexpr std::size_t least_share = 4 * cache_line / sizeof(T);
  share_ = std::max(least_share, round_up((channels + threads - 1) / threads, cache_line / sizeof(T)));
  for (std::size_t first = 0; first < channels; first += share_) {
    const std::size_t count = std::min(share_, channels - first);
    filters_.push_back(designs.size() == 1 ? Filter<T>(designs[0], count, options)
                                           : Filter<T>(designs.subspan(first, count), options));
  }
  for (std::size_t index = 1; index < filters_.size(); ++index) {
    workers_.emplace_back([this, index](const std::stop_token& stop) { work(stop, index); });
  }
}

template <class T>
void ThreadedFilter<T>::run_share(std::size_t index) {
  const BufferView<T> own = piece_.slice_channels(index * share_, filters_[index].channels());
  for (std::size_t frame = 0; frame < own.frames(); frame += frames_a_call_)
    filters_[index].process(own.slice_frames(frame, frames_a_call_));
}

template <class T>
void ThreadedFilter<T>::work(const std::stop_token& stop, std::size_t index) {
  std::unique_lock lock(mutex_);
  for (std::size_t done = 0; changed_.wait(lock, stop, [&] { return round_ > done; }); ++done) {
    lock.unlock();
    run_share(index);
    lock.lock();
    if (--busy_ == 0) changed_.notify_all();
  }
}

template <class T>
void ThreadedFilter<T>::process(const BufferView<T>& piece, bool frame_by_frame) {
  std::unique_lock lock(mutex_);
  piece_ = piece;
  frames_a_call_ = frame_by_frame ? 1 : piece.frames();
  busy_ = workers_.size();
  ++round_;
  lock.unlock();
  changed_.notify_all();
  run_share(0);
  lock.lock();
  changed_.wait(lock, [&] { return busy_ == 0; });
}

template <class T>
void ThreadedFilter<T>::start_steady(const BufferView<const T>& piece) {
  for (std::size_t i = 0; i < filters_.size(); ++i)
    filters_[i].start_steady(piece.slice_channels(i * share_, filters_[i].channels()));
}

template <class T>
std::vector<FilterState> ThreadedFilter<T>::save() const {
  std::vector<FilterState> states(filters_.size());
  for (std::size_t i = 0; i < filters_.size(); ++i) filters_[i].save_state(states[i]);
  return states;
}

template <class T>
void ThreadedFilter<T>::restore(const std::vector<FilterState>& states) {
  for (std::size_t i = 0; i < filters_.size(); ++i) filters_[i].restore_state(states[i]);
}

template <class T>
std::uint64_t ThreadedFilter<T>::fault_count() const {
  std::uint64_t count = 0;
  for (const Filter<T>& filter : filters_) count += filter.fault_count();
  return count;
}

template class ThreadedFilter<float>;
template class ThreadedFilter<double>;

}  // namespace gyre::detail
