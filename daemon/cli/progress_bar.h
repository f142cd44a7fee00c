#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "base/progress.h"

namespace rftrack {

/// Shows long work on standard error, if that is a terminal and the work takes over half a second.
/// It wipes itself when it is destroyed. Any thread may update it.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ~ProgressBar();

  /// `share` runs from 0 to 1.
  void update(double share);

  /// Valid for as long as the bar is.
  Progress progress() {
    return [this](double share) { update(share); };
  }

 private:
  std::string label_;
  bool on_terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point start_;
  std::chrono::steady_clock::time_point next_draw_;
  std::mutex mutex_;
};

}  // namespace rftrack
