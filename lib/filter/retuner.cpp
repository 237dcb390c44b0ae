#include "filter/retuner.hpp"

#include <map>
#include <numeric>
#include <utility>

#include "filter/handover.hpp"

namespace gyre::detail {
namespace {

template <class T>
void plan_handover(const ChannelPlans& from, Transition<T>& next) {
  const ChannelPlans& to = next.filter.plans();
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> known;
  for (std::size_t c = 0; c < to.channels(); ++c) {
    const auto [found, is_new] =
        known.try_emplace({from.index_of(c), to.index_of(c)}, Transition<T>::unchanged);
    if (is_new && from.entry(c).design != to.entry(c).design) {
      found->second = next.matrices.size();
      next.matrices.push_back(handover_matrix(from.entry(c).realization, to.entry(c).realization));
    }
    next.matrix_of.push_back(found->second);
  }
}

}  // namespace

template <class T>
void Transition<T>::take_over(const PackedFilter<T>& previous) {
  std::array<double, most_states> old_state;
  std::array<double, most_states> new_state;
  for (std::size_t c = 0; c < matrix_of.size(); ++c) {
    previous.read_state(c, old_state.data());
    if (matrix_of[c] == unchanged) {
      filter.write_state(c, old_state.data());
      continue;
    }
    const std::size_t columns = previous.state_count(c);
    const double* row = matrices[matrix_of[c]].data();
    for (std::size_t k = 0; k < filter.state_count(c); ++k, row += columns) {
      new_state[k] = std::inner_product(row, row + columns, old_state.begin(), 0.0);
    }
    filter.write_state(c, new_state.data());
  }
}

template <class T>
Retuner<T>::Retuner(const Retuner& other) : posted_(other.posted_), predecessor_(other.predecessor_) {
  if (const Transition<T>* waiting = other.waiting_.load())
    waiting_ = std::make_unique<Transition<T>>(*waiting).release();
}

template <class T>
Retuner<T>::~Retuner() {
  take();
  free_retired();
}

template <class T>
void Retuner<T>::post(const std::shared_ptr<const ChannelPlans>& plans, std::size_t fade_frames) {
  auto next = std::make_unique<Transition<T>>(plans);
  next->fade_frames = fade_frames;
  const std::scoped_lock lock(posting_);
  free_retired();
  if (plans->has_same_designs(*posted_)) return;

  // The handover depends on what will be running, which is settled once nothing is waiting.
  if (take()) posted_ = predecessor_;
  if (plans->has_same_designs(*posted_)) return;
  plan_handover(*posted_, *next);
  predecessor_ = std::exchange(posted_, plans);
  waiting_ = next.release();
}

template <class T>
void Retuner<T>::retire(std::unique_ptr<Transition<T>> finished) noexcept {
  // Only free_retired() competes, and it leaves null, so this tries twice at most.
  Transition<T>* node = finished.release();
  node->next_retired = retired_.load();
  while (!retired_.compare_exchange_strong(node->next_retired, node)) {
  }
}

template <class T>
void Retuner<T>::free_retired() noexcept {
  std::unique_ptr<Transition<T>> node(retired_.exchange(nullptr));
  while (node) node.reset(node->next_retired);
}

template struct Transition<float>;
template struct Transition<double>;
template class Retuner<float>;
template class Retuner<double>;

}  // namespace gyre::detail
