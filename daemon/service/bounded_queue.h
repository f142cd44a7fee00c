#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

namespace rftrack {

/// Hands items from one thread to another. When it is full the oldest item goes, so `push` never waits.
/// Slots are reused, and so is whatever memory their items own.
template <typename T>
class BoundedQueue {
 public:
  explicit BoundedQueue(size_t capacity, const T& blank = {}) : slots_(capacity, blank) {}

  void push(const T& item) {
    {
      const std::lock_guard lock(mutex_);
      if (size_ == slots_.size()) {
        remove_oldest();
        ++dropped_;
        gap_ = true;
      }
      slots_[(oldest_ + size_++) % slots_.size()] = item;
    }
    changed_.notify_one();
  }

  /// Takes the oldest item, if there is one. `after_gap` tells whether items were dropped just before it.
  bool pop(T& item, bool* after_gap = nullptr) {
    const std::lock_guard lock(mutex_);
    if (size_ == 0) return false;
    item = slots_[oldest_];
    remove_oldest();
    if (after_gap != nullptr) *after_gap = gap_;
    gap_ = false;
    return true;
  }

  /// Returns once there is an item, or `wake` was called.
  void wait() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return std::exchange(woken_, false) || size_ > 0; });
  }

  void wake() {
    {
      const std::lock_guard lock(mutex_);
      woken_ = true;
    }
    changed_.notify_one();
  }

  size_t size() const {
    const std::lock_guard lock(mutex_);
    return size_;
  }

  uint64_t dropped() const {
    const std::lock_guard lock(mutex_);
    return dropped_;
  }

 private:
  void remove_oldest() {
    oldest_ = (oldest_ + 1) % slots_.size();
    --size_;
  }

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<T> slots_;
  size_t oldest_ = 0;
  size_t size_ = 0;
  uint64_t dropped_ = 0;
  bool gap_ = false;
  bool woken_ = false;
};

}  // namespace rftrack
