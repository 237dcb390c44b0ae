#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gyre::detail {

// Threads that share out numbered tasks. Member 0 is the caller, and the others start when first needed.
// Which member gets a task depends on timing, so a task's result must not depend on its member.
class ThreadTeam {
 public:
  using Task = std::function<void(std::size_t task, std::size_t member)>;

  ThreadTeam() = default;
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;
  ~ThreadTeam();

  // The caller does `first`, if there is one, before it joins in. Once all have stopped, this throws the
  // first exception that any of them met.
  void run(std::size_t tasks, std::size_t members, const Task& task, const std::function<void()>& first = {});

  // A long task calls this now and then. It throws if the run has failed.
  void stop_if_failed() const;

 private:
  void recruit(std::size_t members);
  void serve(std::size_t member, std::size_t round);
  void take_tasks(std::size_t member, const std::function<void()>& first);

  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  const Task* task_ = nullptr;
  std::size_t tasks_ = 0;
  std::size_t members_ = 0;  // Those who may still join the run.
  std::size_t round_ = 0;
  std::size_t busy_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
  std::atomic<bool> failed_ = false;
  std::atomic<std::size_t> next_ = 0;
  std::vector<std::thread> threads_;
};

}  // namespace gyre::detail
