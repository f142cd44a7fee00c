#pragma once

#include <vector>

#include "papers/bounds.h"

namespace rftrack {

struct Suggestion {
  Node node;
  double mean_m = 0;  ///< The map's mean bound with this node and those before it.
};

/// Where a new node could go: a grid over the nodes' box, or only that box's edge and the zones' borders.
std::vector<Point> candidate_places_m(const Site& site, bool walls_only);

/// Adds nodes one by one, each where it lowers the mean bound most, and updates `map`. Their links follow
/// the site's exponential model. It stops early when no candidate is left clear of the other nodes.
/// Throws UsageError if the network would grow past its limit.
std::vector<Suggestion> suggest_nodes(const Site& site, BoundMap& map, int count,
                                      std::vector<Point> candidates_m,
                                      const Progress& progress = ignore_progress);

}  // namespace rftrack
