#pragma once

#include <optional>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack {

struct RoomCoverage {
  std::string name;  ///< The zone's. Empty for a whole floor that has no zones.
  int floor = 0;
  int links = 0;      ///< That pass through it no higher than a person's head.
  double mean_m = 0;  ///< Its mean Cramér-Rao bound, as `rftrack plan` gives it but from fewer cells.
  bool thin = false;  ///< So few links cross it that people there will be placed badly.

  struct ExtraNode {
    Place place;  ///< On a wall, where sockets are likely.
    double mean_m = 0;
  };
  /// For a thin room, where one more node would help it most, if the network has room for one.
  std::optional<ExtraNode> extra;
};

/// Of each room, worst first. A floor without rooms gives its zones, or else the box round its nodes. Nodes
/// in `dead_ids` count for nothing. Runs on all cores. Throws Error for a plan with too many corners or
/// doors.
std::vector<RoomCoverage> room_coverage(Site site, const std::vector<int>& dead_ids = {});

}  // namespace rftrack
