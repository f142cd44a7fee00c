#pragma once

#include <string>
#include <vector>

namespace rftrack {

struct ZoneCount {
  std::string name;
  int count = 0;  ///< The zone is occupied when this is above zero.
  int floor = 0;

  friend bool operator==(const ZoneCount&, const ZoneCount&) = default;
};

struct FloorCount {
  int floor = 0;
  std::string name;  ///< May be empty.
  int count = 0;

  friend bool operator==(const FloorCount&, const FloorCount&) = default;
};

/// How many people are in the home, in each zone and on each floor. People in an exclusion zone count
/// nowhere.
struct Occupancy {
  int home_count = 0;
  std::vector<ZoneCount> zones;    ///< In the site's order, without the exclusion zones.
  std::vector<FloorCount> floors;  ///< Lowest first. Empty unless the site has several.

  friend bool operator==(const Occupancy&, const Occupancy&) = default;
};

}  // namespace rftrack
