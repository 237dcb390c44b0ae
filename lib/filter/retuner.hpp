#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "filter/handover.hpp"
#include "filter/input_offsets.hpp"
#include "filter/packed_filter.hpp"
#include "filter/running_plans.hpp"

namespace gyre::detail {

// A filter, and how to get into it from the one before.
template <class T>
struct Transition {
  explicit Transition(std::shared_ptr<const ChannelPlans> plans)
      : filter(std::move(plans)), skips_fade(filter.plans().channels()) {}

  // Works out how to take over from these plans.
  void follow(std::shared_ptr<const ChannelPlans> plans);
  // Gives a channel the state that best continues from its state under `previous`.
  void take_over(std::size_t channel, const double* old_state, const InputOffsets<T>& offsets);

  PackedFilter<T> filter;
  std::size_t fade_frames = 0;
  std::vector<bool> skips_fade;  // For each channel: it was reset, and so has nothing to fade from.
  std::shared_ptr<const ChannelPlans> previous;
  std::vector<Handover> handovers;
  std::vector<std::size_t> handover_of;  // For each channel; `unchanged` if its design is.
  static constexpr std::size_t unchanged = ~std::size_t{0};
  Transition* next_retired = nullptr;
};

// Carries filters to the audio thread and back. That thread only ever exchanges pointers: filters are built
// and freed by the threads that call post().
template <class T>
class Retuner {
 public:
  explicit Retuner(std::shared_ptr<const ChannelPlans> running)
      : posted_(std::move(running)), running_(*posted_) {}
  Retuner(const Retuner& other);
  Retuner& operator=(const Retuner&) = delete;
  ~Retuner();

  // For any thread. Replaces any filter that has not been taken yet. replan() is given the latest plans,
  // which no other thread replaces meanwhile. A request for the waiting designs changes only the fade, and
  // only if it is for all channels.
  using Replan = std::function<std::shared_ptr<const ChannelPlans>(const ChannelPlans&)>;
  void post(const Replan& replan, std::size_t fade_frames, bool is_for_all);
  // From a post() until the filter before it is retired. take_if() counts before it takes, so there is no
  // gap.
  bool is_busy() const noexcept { return waiting_ != nullptr || unretired_ != 0; }
  const ChannelPlans& hold_running_plans() noexcept { return running_.hold(); }

  // The rest is for the audio thread.
  bool is_waiting() const noexcept { return waiting_.load(std::memory_order_relaxed) != nullptr; }

  // The waiting filter, if there is one and accept(it). The caller must retire the one that it replaces.
  template <class Accept>
  std::unique_ptr<Transition<T>> take_if(Accept accept) noexcept {
    if (!is_waiting()) return nullptr;
    looking_ = true;
    Transition<T>* next = waiting_;
    bool taken = false;
    while (!taken && next != nullptr && accept(*next)) {
      ++unretired_;
      taken = waiting_.compare_exchange_strong(next, nullptr);
      if (!taken) --unretired_;
    }
    looking_ = false;
    if (taken) running_.publish(next->filter.plans());
    return std::unique_ptr<Transition<T>>(taken ? next : nullptr);
  }

  template <class Visit>
  void visit_waiting(Visit visit) noexcept {
    take_if([&](Transition<T>& waiting) {
      visit(waiting);
      return false;
    });
  }

  void retire(std::unique_ptr<Transition<T>> finished) noexcept;

 private:
  void free_unused();

  std::atomic<Transition<T>*> waiting_{nullptr};
  std::atomic<Transition<T>*> retired_{nullptr};
  std::atomic<int> unretired_{0};
  std::atomic<bool> looking_{false};  // At the waiting filter, which must then outlast its replacement.
  mutable std::mutex posting_;
  std::shared_ptr<const ChannelPlans> posted_;  // The latest.
  std::vector<std::unique_ptr<Transition<T>>> withdrawn_;
  RunningPlans running_;
};

}  // namespace gyre::detail
