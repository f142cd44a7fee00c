#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "base/progress.h"
#include "estimate/walk.h"

namespace rftrack::papers {

/// Gives the times and places at which the site's filter sees exactly one person on a walk.
using WalkTracker = std::function<std::vector<TimedPoint>(const Site&, const Walk&)>;

/// Learns a model of one of the papers' kinds. A walk without truth is labelled by `track_walk`: with the
/// site's filter, or for EM with its own paper's. Throws Error if the walks hold too little to learn from.
StoredModel train_kind(const Site& site, std::string_view kind, std::span<const Walk> walks,
                       const WalkTracker& track_walk, const Progress& progress);

}  // namespace rftrack::papers
