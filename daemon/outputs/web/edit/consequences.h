#pragma once

#include <optional>
#include <vector>

#include "site/site.h"

namespace rftrack::web {

struct MovedNode {
  int id = 0;
  std::optional<double> distance_m;  ///< None if it went to another floor.
};

/// The nodes whose links lose what was learned about them. A small correction costs nothing, and neither
/// does a shift of all nodes alike, which only moves the origin.
std::vector<MovedNode> moved_nodes(const Site& before, const Site& after);

}  // namespace rftrack::web
