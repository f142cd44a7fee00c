#pragma once

#include "site/site.h"

namespace rftrack {

/// The outline round the nodes, anticlockwise. It has fewer than three corners if they stand in a line.
Polygon convex_hull(const std::vector<Node>& nodes);

}  // namespace rftrack
