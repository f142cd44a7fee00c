#pragma once

#include <memory>

#include "tracker/learning/smoother.h"

namespace rftrack {

/// Which quarter of the movement a model must prove itself on.
enum class HoldOut : uint8_t {
  kBlocks,  ///< Every fourth block of seconds: does it know the places of this walk?
  kEnd,     ///< The last quarter, which is harder: does it help with what comes next?
};

/// Expectation-maximisation without truth: smooth the path, fit the maps to it, and again.
/// It starts from `current`, draws the maps toward `prior`, and leaves a quarter of the movement out.
/// Returns null unless the result explains that quarter better than `current` does.
std::shared_ptr<const SiteModel> self_train(const SiteModel& prior, const SiteModel& current,
                                            const Movement& movement, int rounds, HoldOut hold_out,
                                            const Effort& effort);

}  // namespace rftrack
