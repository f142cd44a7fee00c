#pragma once

#include <vector>

#include "analysis/building/storey.h"

namespace rftrack::building {

/// Finds the way through doors and up stairs. Walls only make a way dear, so there always is one: a room that
/// the plan shuts in is left through its wall, and a floor that nothing leads to gets stairs.
class Walkways {
 public:
  Walkways(const std::vector<Storey>& storeys, const std::vector<Door>& doors);

  /// The corners of the way, ending with `to`. Two in a row on different floors are the ends of a flight.
  std::vector<Place> route(Place from, Place to) const;

 private:
  struct Barrier {
    Wall wall;
    Box near_m;
    int floor;
  };

  /// The length of a straight walk, and more for each wall that it crosses or grazes.
  double cost_m(Place from, Place to) const;
  bool is_clear(Place from, Place to) const;
  void add_turning_points(const Storey& storey);
  void add_flight(Point middle_m, const Storey& lower, const Storey& upper);
  void add_stairs(const std::vector<Storey>& storeys, const std::vector<Door>& doors);

  std::vector<Barrier> barriers_;
  std::vector<Place> waypoints_;
  std::vector<size_t> flights_;  ///< The waypoint at the foot of each; the next one is at its head.
  std::vector<double> costs_m_;  ///< From each waypoint straight to each.
};

}  // namespace rftrack::building
