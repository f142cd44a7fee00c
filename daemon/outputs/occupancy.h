#pragma once

#include <string>
#include <vector>

namespace rftrack {

struct ZoneCount {
  std::string name;
  int count = 0;  ///< The zone is occupied when this is above zero.

  friend bool operator==(const ZoneCount&, const ZoneCount&) = default;
};

/// How many people are in the home and in each zone. People in an exclusion zone count toward neither.
struct Occupancy {
  int home_count = 0;
  std::vector<ZoneCount> zones;  ///< In the site's order, without the exclusion zones.

  friend bool operator==(const Occupancy&, const Occupancy&) = default;
};

}  // namespace rftrack
