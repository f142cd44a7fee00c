#pragma once

#include <functional>

namespace rftrack {

/// Told the share of long work that is done, from 0 to 1. It may throw to cancel the work.
using Progress = std::function<void(double)>;

inline void ignore_progress(double /*share*/) {}

}  // namespace rftrack
