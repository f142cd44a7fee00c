#pragma once

#include <optional>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// How long the user stands still after each tap.
constexpr double kStayS = 2;

/// A place that the user is asked to walk to.
struct Spot {
  Point position_m;
  bool held_out = false;            ///< For scoring the models, and never learned from.
  std::optional<double> arrived_s;  ///< Filter time of the tap; none if it was skipped or is still to come.
  int floor = 0;
};

/// A grid over every floor that has nodes, inside each room and off the stairs, in walking order. Then the
/// held-out spots, scattered off that grid. Throws Error if there is too little floor.
std::vector<Spot> plan_spots(const Site& site);

}  // namespace rftrack
