#include "recording/thread_team.hpp"

#include <stdexcept>
#include <system_error>
#include <utility>

namespace gyre::detail {

ThreadTeam::~ThreadTeam() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  started_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadTeam::recruit(std::size_t members) {
  try {
    while (threads_.size() + 1 < members)
      threads_.emplace_back([this, member = threads_.size() + 1, round = round_] { serve(member, round); });
  } catch (const std::system_error&) {
    // The system has no more threads to give, and fewer do the same work.
    return;
  }
}

void ThreadTeam::serve(std::size_t member, std::size_t round) {
  std::unique_lock lock(mutex_);
  while (true) {
    started_.wait(lock, [&] { return closing_ || (round_ != round && member < members_); });
    if (closing_) return;
    round = round_;
    ++busy_;
    lock.unlock();
    take_tasks(member, {});
    lock.lock();
    if (--busy_ == 0) finished_.notify_one();
  }
}

void ThreadTeam::take_tasks(std::size_t member, const std::function<void()>& first) {
  try {
    if (first) first();
    for (std::size_t task = next_++; task < tasks_ && !failed_; task = next_++) (*task_)(task, member);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
}

void ThreadTeam::run(std::size_t tasks, std::size_t members, const Task& task,
                     const std::function<void()>& first) {
  recruit(members);
  std::unique_lock lock(mutex_);
  task_ = &task;
  tasks_ = tasks;
  members_ = members;
  next_ = 0;
  failed_ = false;
  ++round_;
  lock.unlock();
  if (members > 1) started_.notify_all();
  take_tasks(0, first);
  lock.lock();
  members_ = 0;
  finished_.wait(lock, [&] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadTeam::stop_if_failed() const {
  if (failed_) throw std::runtime_error("another thread has failed");
}

}  // namespace gyre::detail
