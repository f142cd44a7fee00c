#pragma once

#include <memory>

#include "learning/auto/smoother.h"

namespace rftrack {

/// Expectation-maximisation without truth: smooth the path, fit the maps to it, and again.
/// It starts from `current`, draws the maps toward `prior`, and leaves the last quarter of the movement out.
/// Returns null unless the result explains that quarter better than `current` does.
std::shared_ptr<const SiteModel> self_train(const SiteModel& prior, const SiteModel& current,
                                            const Movement& movement, int rounds, const Effort& effort);

}  // namespace rftrack
