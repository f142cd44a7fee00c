#pragma once

#include <span>
#include <vector>

#include "analysis/floor_bounds.h"

namespace rftrack {

struct Suggestion {
  Node node;
  double mean_m = 0;  ///< The site's mean bound with this node and those before it.
};

/// Where a new node could go on each floor: a grid over its rooms, or only their walls. On a floor without
/// rooms: a grid over its nodes' box, or only that box's edge and the zones' borders.
std::vector<Place> candidate_places(const Site& site, bool walls_only);

/// Adds nodes one by one, each where it lowers the mean bound over all floors most, and updates `floors`.
/// Their links follow the site's exponential model. It stops early when no candidate is left clear of the
/// other nodes. Throws UsageError if the network would grow past its limit.
std::vector<Suggestion> suggest_nodes(const Site& site, std::span<FloorBounds> floors, int count,
                                      std::vector<Place> candidates,
                                      const Progress& progress = ignore_progress);

}  // namespace rftrack
