#pragma once

#include <span>
#include <vector>

#include "tracker/learning/movement.h"

namespace rftrack {

/// How a long calculation may run.
struct Effort {
  int max_threads = 0;  ///< 0: all cores.
  /// Called often, from any thread. It may throw to cancel the work.
  std::function<void()> check = [] {};
};

/// Where the one person was at each of `moments`, from what came both before and after: the filter runs
/// forward and backward, and each estimate counts by its precision.
std::vector<Place> smooth_path(const SiteModel& model, const Movement& movement,
                               std::span<const Moment> moments, const Effort& effort);

/// Mean log-likelihood of a sample at the place where the filter had the person just before it came.
double predictive_fit(const SiteModel& model, const Movement& movement, std::span<const Moment> moments,
                      const Effort& effort);

}  // namespace rftrack
