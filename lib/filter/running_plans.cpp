#include "filter/running_plans.hpp"

#include <algorithm>

namespace gyre::detail {

static_assert(std::atomic<std::thread::id>::is_always_lock_free);

const ChannelPlans& RunningPlans::hold() noexcept {
  const std::thread::id self = std::this_thread::get_id();
  for (Reader& reader : readers_) {
    std::thread::id owner = reader.thread;
    if (owner == std::thread::id() && reader.thread.compare_exchange_strong(owner, self)) owner = self;
    if (owner != self) continue;
    // Plans that still run after they were named cannot have been released.
    const ChannelPlans* held = reader.held;
    for (const ChannelPlans* now = running_; now != held; now = running_) reader.held = held = now;
    return *held;
  }
  crowded_ = true;
  return *running_;
}

void RunningPlans::release(std::shared_ptr<const ChannelPlans> replaced) {
  replaced_.push_back(std::move(replaced));
  if (crowded_) return;
  std::erase_if(replaced_, [&](const auto& plans) {
    return std::ranges::none_of(readers_, [&](const Reader& reader) { return reader.held == plans.get(); });
  });
}

}  // namespace gyre::detail
