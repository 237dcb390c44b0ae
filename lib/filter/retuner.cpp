#include "filter/retuner.hpp"

#include <array>
#include <map>
#include <utility>

namespace gyre::detail {

template <class T>
void Transition<T>::follow(std::shared_ptr<const ChannelPlans> plans) {
  previous = std::move(plans);
  handovers.clear();
  handover_of.clear();
  const ChannelPlans& from = *previous;
  const ChannelPlans& to = filter.plans();
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> known;
  for (std::size_t c = 0; c < to.channels(); ++c) {
    const auto [found, is_new] = known.try_emplace({from.index_of(c), to.index_of(c)}, unchanged);
    if (is_new && from.entry(c).design != to.entry(c).design) {
      found->second = handovers.size();
      handovers.emplace_back(from.entry(c), to.entry(c));
    }
    handover_of.push_back(found->second);
  }
}

template <class T>
void Transition<T>::take_over(std::size_t channel, const double* old_state, const InputOffsets<T>& offsets) {
  if (handover_of[channel] == unchanged) return filter.write_state(channel, old_state);
  std::array<double, most_states> new_state;
  const Handover& handover = handovers[handover_of[channel]];
  handover.apply(old_state, offsets.of(channel, handover.memory_frames()), new_state.data());
  filter.write_state(channel, new_state.data());
}

template <class T>
Retuner<T>::Retuner(const Retuner& other)
    : unretired_(other.unretired_.load()), running_(other.running_.peek()) {
  const std::scoped_lock lock(other.posting_);
  posted_ = other.posted_;
  if (const Transition<T>* waiting = other.waiting_)
    waiting_ = std::make_unique<Transition<T>>(*waiting).release();
}

template <class T>
Retuner<T>::~Retuner() {
  const std::unique_ptr<Transition<T>> waiting(waiting_);
  std::unique_ptr<Transition<T>> node(retired_);
  while (node) node.reset(node->next_retired);
}

template <class T>
void Retuner<T>::post(const Replan& replan, std::size_t fade_frames, bool is_for_all) {
  const std::scoped_lock lock(posting_);
  const std::shared_ptr<const ChannelPlans> plans = replan(*posted_);
  free_unused();
  // Only this thread frees a filter, so it may read one that is being taken.
  Transition<T>* stale = waiting_;
  const bool is_repeated = plans->has_same_designs(*posted_);
  if (is_repeated && (!is_for_all || stale == nullptr || stale->fade_frames == fade_frames)) return;
  auto next = std::make_unique<Transition<T>>(plans);
  next->fade_frames = fade_frames;

  // A filter that waits stays on offer until this one is ready. If it is taken meanwhile, this one follows
  // it.
  stale = waiting_;
  if (stale != nullptr) {
    const bool goes_back = plans->has_same_designs(*stale->previous);
    if (!goes_back) next->follow(stale->previous);
    withdrawn_.reserve(withdrawn_.size() + 1);
    if (waiting_.compare_exchange_strong(stale, goes_back ? nullptr : next.get())) {
      withdrawn_.emplace_back(stale);
      posted_ = goes_back ? stale->previous : next.release()->filter.shared_plans();
      return;
    }
  }
  if (is_repeated) return;
  next->follow(posted_);
  posted_ = plans;
  waiting_ = next.release();
}

template <class T>
void Retuner<T>::retire(std::unique_ptr<Transition<T>> finished) noexcept {
  // Only free_unused() competes, and it leaves null, so this tries twice at most.
  Transition<T>* node = finished.release();
  node->next_retired = retired_.load();
  while (!retired_.compare_exchange_strong(node->next_retired, node)) {
  }
  --unretired_;
}

template <class T>
void Retuner<T>::free_unused() {
  if (!looking_) withdrawn_.clear();
  std::unique_ptr<Transition<T>> node(retired_.exchange(nullptr));
  for (; node; node.reset(node->next_retired)) running_.release(node->filter.shared_plans());
}

template struct Transition<float>;
template struct Transition<double>;
template class Retuner<float>;
template class Retuner<double>;

}  // namespace gyre::detail
