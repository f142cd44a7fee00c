#pragma once

#include <string>

#include "site/site.h"

namespace rftrack {

// Tests for what a site file may hold, but probably does not mean. Each returns the problem, or nothing.

/// Corners out of order make an outline cross itself.
std::string find_crossing(const Polygon& polygon_m);

/// A lost decimal point puts a node far from the rest.
std::string find_stray(const Node& node, const std::vector<Node>& nodes);

}  // namespace rftrack
