#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <thread>
#include <vector>

#include "filter/channel_plans.hpp"

namespace gyre::detail {

// Shows any thread the plans that the audio thread is running. Each reader names the plans that it was last
// given (a hazard pointer), and those are not freed, so no reader locks or allocates.
class RunningPlans {
 public:
  explicit RunningPlans(const ChannelPlans& plans) : running_(&plans) {}

  // For the audio thread.
  void publish(const ChannelPlans& plans) noexcept { running_ = &plans; }
  const ChannelPlans& peek() const noexcept { return *running_; }

  // For any thread. The plans last until the same thread is given others.
  const ChannelPlans& hold() noexcept;

  // Takes plans that run no more, and frees all such that no thread holds. For one thread at a time.
  void release(std::shared_ptr<const ChannelPlans> replaced);

 private:
  struct Reader {
    std::atomic<std::thread::id> thread{std::thread::id()};
    std::atomic<const ChannelPlans*> held{nullptr};
  };

  std::atomic<const ChannelPlans*> running_;
  std::array<Reader, 64> readers_;
  // A thread has found no room among the readers, so all plans are kept from then on.
  std::atomic<bool> crowded_{false};
  std::vector<std::shared_ptr<const ChannelPlans>> replaced_;
};

}  // namespace gyre::detail
