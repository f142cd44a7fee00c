#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace rftrack {

/// A thread for slow jobs, which it does in order. It logs a job's exception and goes on.
class Worker {
 public:
  /// `name` shows in `top -H`.
  explicit Worker(const char* name);
  ~Worker() { finish(); }

  void post(std::function<void()> job);

  /// Does the jobs that were posted, and ends the thread.
  void finish();

 private:
  void work();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> jobs_;
  bool finishing_ = false;
  std::thread thread_;
};

}  // namespace rftrack
