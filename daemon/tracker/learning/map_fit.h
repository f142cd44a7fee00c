#pragma once

#include <span>

#include "tracker/learning/smoother.h"

namespace rftrack {

/// Fits each link's maps to samples whose positions are known: the M step (docs/tracking.md).
/// `path` has a position for each of `moments`. Wherever data is thin the result stays near `prior`.
/// Positions that the tracker found itself (`Training::kSelf`) get stiffer maps, so as not to learn its
/// errors.
SiteModel fit_maps(const SiteModel& prior, const Movement& movement, std::span<const Moment> moments,
                   std::span<const Place> path, SiteModel::Training training, const Effort& effort);

}  // namespace rftrack
