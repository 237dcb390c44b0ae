#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include <gyre/filter.hpp>

namespace gyre::detail {

// Filters for ranges of a recording's channels, and a thread for each but the first.
template <class T>
class ThreadedFilter {
 public:
  ThreadedFilter(std::span<const Design> designs, std::size_t channels, const FilterOptions& options,
                 std::size_t threads);
  ThreadedFilter(const ThreadedFilter&) = delete;
  ThreadedFilter& operator=(const ThreadedFilter&) = delete;
  ~ThreadedFilter() = default;

  // In place. Frame by frame, a NaN's harm ends with its frame, wherever the pieces are cut.
  void process(const BufferView<T>& piece, bool frame_by_frame);
  void start_steady(const BufferView<const T>& piece);

  std::vector<FilterState> save() const;
  void restore(const std::vector<FilterState>& states);

  std::uint64_t fault_count() const;
  const Plan& plan() const { return filters_.front().plan(); }

 private:
  void run_share(std::size_t index);
  void work(const std::stop_token& stop, std::size_t index);

  std::size_t share_;  // Channels for each filter; the last may have fewer.
  std::vector<Filter<T>> filters_;
  BufferView<T> piece_;
  std::size_t frames_a_call_ = 0;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::size_t round_ = 0;
  std::size_t busy_ = 0;
  std::vector<std::jthread> workers_;  // Last, so that they stop first.
};

}  // namespace gyre::detail
