#pragma once

#include <optional>
#include <vector>

#include "site/site.h"

namespace rftrack::building {

/// A stretch of one room's edge that is alike all along. A wall between two rooms is listed for each.
struct Wall {
  Point from_m;
  Point to_m;
  Point outward;       ///< Of length 1, away from the room.
  int room = 0;        ///< Index into `Storey::rooms_m`.
  bool outer = false;  ///< No room lies behind it.
  bool door = false;   ///< It is the gap of a door.
  bool open = false;   ///< People pass: it is an inner wall of a room that has no door listed.

  Point middle_m() const { return 0.5 * (from_m + to_m); }
  double length_m() const { return distance(from_m, to_m); }

  /// The share of the way from a to b at which that line crosses it. A line through the joint of two walls
  /// crosses one of them.
  std::optional<double> crossing(Point a_m, Point b_m) const;
};

/// A floor that has nodes.
struct Storey {
  Floor floor;
  std::vector<Polygon> rooms_m;  ///< If it has no rooms, one outline round its nodes.
  std::vector<Wall> walls;       ///< Empty if it has no rooms.
  Box box_m;                     ///< Round the rooms, as far as they are near the site's nodes.

  bool has_rooms() const { return !walls.empty(); }

  /// Distance to the nearest edge of a room: positive indoors, and negative outside.
  double depth_m(Point point_m) const;

  /// The point itself or one within `reach_m` that is `clearance_m` deep. If none is, the point.
  Point nearest_indoors_m(Point point_m, double clearance_m, double reach_m) const;
};

/// Lowest first. Throws Error if one has over 1,000 corners of rooms, or over 200 doors.
std::vector<Storey> storeys_of(const Site& site);

/// Null if that floor has no nodes.
const Storey* find_storey(const std::vector<Storey>& storeys, int floor);

/// Whether the site gives any floor, height, room or door.
bool is_described(const Site& site);

/// The box round the nodes of one floor.
Box node_box_m(const Site& site, int floor);

Polygon corners(const Box& box);

/// Grows the box to hold the point.
void include(Box& box, Point point);

Box box_round(const Polygon& polygon);

}  // namespace rftrack::building
