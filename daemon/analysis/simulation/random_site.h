#pragma once

#include <cstdint>
#include <string>

#include "site/site.h"

namespace rftrack {

// Made-up sites. Both throw Error for sizes past the limits.

/// A plausible layout: most nodes along the outer walls of a rectangle, the others spread inside.
/// It has four zones, and no walls.
Site random_site(int nodes = 20, int channels = 16, double area_m2 = 80, uint64_t seed = 1);

/// A house or flat: rooms round a hall or along a corridor, in a rectangle or an L, and sometimes open plan.
/// It has doors, a front door with an exit, stairs, and nodes in wall sockets at 0.3 or 1.1 m.
Site random_house(int nodes = 24, int channels = 16, double floor_area_m2 = 60, int floors = 2,
                  uint64_t seed = 1);

/// The site file of a made-up site.
std::string made_up_site_text(const Site& site);

}  // namespace rftrack
