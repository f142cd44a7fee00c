#pragma once

#include <algorithm>
#include <chrono>

namespace rftrack {

/// Keeps something that flaps from filling the log: it allows a burst of lines, then one a minute.
class RepeatLimiter {
 public:
  using Clock = std::chrono::steady_clock;

  explicit RepeatLimiter(int burst) : burst_(burst) {}

  bool allow(Clock::time_point now = Clock::now()) {
    constexpr std::chrono::minutes kCost(1);
    if (paid_until_ > now + (burst_ - 1) * kCost) return false;
    paid_until_ = std::max(paid_until_, now) + kCost;
    return true;
  }

 private:
  int burst_;
  Clock::time_point paid_until_;
};

}  // namespace rftrack
