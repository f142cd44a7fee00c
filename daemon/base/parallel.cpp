#include "base/parallel.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <vector>

namespace rftrack {

void parallel_for(int count, const std::function<void(int)>& work, int max_threads) {
  const int cores = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
  const int threads = std::min({count, cores, max_threads > 0 ? max_threads : cores});
  std::atomic<int> next = 0;
  const auto drain = [&] {
    try {
      for (int index = next++; index < count; index = next++) work(index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < threads; ++thread) others.push_back(std::async(std::launch::async, drain));
  drain();
  for (auto& other : others) other.get();
}

// On a shared core, even the nicest thread finishes its time slice, which delays a position by milliseconds.
// An idle one gives way at once. Failing to become one is harmless.
void run_only_when_idle() {
  const sched_param none{};
  ::pthread_setschedparam(::pthread_self(), SCHED_IDLE, &none);
}

}  // namespace rftrack
