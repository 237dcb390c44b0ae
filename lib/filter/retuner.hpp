#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "filter/packed_filter.hpp"

namespace gyre::detail {

// A filter, and how to get into it from the one before.
template <class T>
struct Transition {
  explicit Transition(std::shared_ptr<const ChannelPlans> plans) : filter(std::move(plans)) {}

  // Gives every channel the state that best continues from `previous`.
  void take_over(const PackedFilter<T>& previous);

  PackedFilter<T> filter;
  std::size_t fade_frames = 0;
  std::vector<std::vector<double>> matrices;  // From handover_matrix().
  std::vector<std::size_t> matrix_of;         // For each channel; `unchanged` if its design is.
  static constexpr std::size_t unchanged = ~std::size_t{0};
  Transition* next_retired = nullptr;
};

// Carries filters to the audio thread and back. That thread only ever exchanges pointers: filters are built
// and freed by the threads that call post().
template <class T>
class Retuner {
 public:
  explicit Retuner(std::shared_ptr<const ChannelPlans> running) : posted_(std::move(running)) {}
  Retuner(const Retuner& other);
  Retuner& operator=(const Retuner&) = delete;
  ~Retuner();

  // Replaces any filter that has not been taken yet.
  void post(const std::shared_ptr<const ChannelPlans>& plans, std::size_t fade_frames);

  // For the audio thread.
  bool is_waiting() const noexcept { return waiting_.load(std::memory_order_relaxed) != nullptr; }
  std::unique_ptr<Transition<T>> take() noexcept {
    return std::unique_ptr<Transition<T>>(waiting_.exchange(nullptr));
  }
  void retire(std::unique_ptr<Transition<T>> finished) noexcept;

 private:
  void free_retired() noexcept;

  std::atomic<Transition<T>*> waiting_{nullptr};
  std::atomic<Transition<T>*> retired_{nullptr};
  std::mutex posting_;
  std::shared_ptr<const ChannelPlans> posted_;       // The latest.
  std::shared_ptr<const ChannelPlans> predecessor_;  // What the latest takes over from.
};

}  // namespace gyre::detail
