#pragma once

#include <string>
#include <vector>

#include "analysis/placement.h"
#include "papers/bounds.h"

namespace rftrack {

/// What a node layout allows.
struct Plan {
  std::vector<FloorBounds> floors;  ///< With the suggested nodes.
  std::vector<Suggestion> suggestions;
  std::vector<TimedPoint> path;  ///< Empty if no track was given.
  std::vector<TimedBound> path_bounds;
};

/// SVG heat map of the bound on each floor, and a chart of the posterior bound if the plan has a path.
std::string plot_plan(const Site& site, const Plan& plan);

}  // namespace rftrack
