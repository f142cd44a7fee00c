#include "tracker/learning/walk_order.h"

#include <algorithm>
#include <numeric>

namespace rftrack {
namespace {

constexpr double kRoomChangeM = 3;    // Keeps each room's spots together.
constexpr double kStairsM = 15;       // And each floor's.
constexpr double kUnknownDoorM = 12;  // The way round a wall that has no door listed.
constexpr double kUnknownStairsM = 50;
constexpr double kDoorToWallM = 0.5;

using Table = std::vector<std::vector<double>>;

double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}

bool segments_meet(Point a, Point b, Point c, Point d) {
  return (cross(b - a, c - a) > 0) != (cross(b - a, d - a) > 0) &&
         (cross(d - c, a - c) > 0) != (cross(d - c, b - c) > 0);
}

/// A spot, a door, or one end of the stairs.
struct Waypoint {
  Place place;
  std::vector<const Zone*> rooms;  ///< Those that it is in, or opens into.
};

Waypoint make_waypoint(const Site& site, Place place, double reach_m) {
  Waypoint waypoint{place};
  for (const Zone& zone : site.zones) {
    if (zone.room && zone.floor == place.floor &&
        signed_distance_m(zone.polygon_m, place.position_m) <= reach_m)
      waypoint.rooms.push_back(&zone);
  }
  return waypoint;
}

double direct_cost_m(const Site& site, const Waypoint& a, const Waypoint& b) {
  const double length_m = distance(a.place.position_m, b.place.position_m);
  if (a.place.floor != b.place.floor) return length_m + kUnknownStairsM;
  const bool share_a_room = std::ranges::find_first_of(a.rooms, b.rooms) != a.rooms.end();
  return length_m + (share_a_room || !site.has_rooms(a.place.floor) ? 0 : kUnknownDoorM);
}

/// Between each two places; further rows and columns are for the doors.
Table walking_costs_m(const Site& site, const std::vector<Place>& places) {
  std::vector<Waypoint> waypoints;
  std::vector<size_t> stairs;  // Each one's other end comes next.
  waypoints.reserve(places.size() + 2 * site.doors.size());
  for (const Place place : places) waypoints.push_back(make_waypoint(site, place, 0));
  for (const Door& door : site.doors) {
    waypoints.push_back(make_waypoint(site, {door.position_m, door.floor}, kDoorToWallM));
    if (!door.to_floor) continue;
    stairs.push_back(waypoints.size() - 1);
    waypoints.push_back(make_waypoint(site, {door.position_m, *door.to_floor}, kDoorToWallM));
  }

  const size_t count = waypoints.size();
  Table costs_m(count, std::vector<double>(count));
  for (size_t a = 0; a < count; ++a) {
    for (size_t b = 0; b < a; ++b)
      costs_m[a][b] = costs_m[b][a] = direct_cost_m(site, waypoints[a], waypoints[b]);
  }
  for (const size_t end : stairs) costs_m[end][end + 1] = costs_m[end + 1][end] = kStairsM;
  // Floyd-Warshall, by way of the doors alone.
  for (size_t door = places.size(); door < count; ++door) {
    for (std::vector<double>& from_m : costs_m) {
      for (size_t to = 0; to < count; ++to)
        from_m[to] = std::min(from_m[to], from_m[door] + costs_m[door][to]);
    }
  }

  std::vector<const Zone*> rooms(places.size());
  std::ranges::transform(places, rooms.begin(), [&site](Place place) { return room_at(site, place); });
  for (size_t a = 0; a < places.size(); ++a) {
    for (size_t b = 0; b < places.size(); ++b) costs_m[a][b] += rooms[a] == rooms[b] ? 0 : kRoomChangeM;
  }
  return costs_m;
}

/// 2-opt: reverses stretches of the path, from `first_free` on, for as long as that shortens it.
void shorten(std::vector<size_t>& path, const Table& costs_m, size_t first_free) {
  for (bool improved = true; improved;) {
    improved = false;
    for (size_t first = first_free; first < path.size(); ++first) {
      for (size_t last = first + 1; last < path.size(); ++last) {
        const auto joins_m = [&](size_t head, size_t tail) {
          return (first == 0 ? 0 : costs_m[path[first - 1]][path[head]]) +
                 (last + 1 == path.size() ? 0 : costs_m[path[tail]][path[last + 1]]);
        };
        if (joins_m(last, first) > joins_m(first, last) - 1e-6) continue;
        std::reverse(&path[first], &path[last] + 1);
        improved = true;
      }
    }
  }
}

}  // namespace

const Zone* room_at(const Site& site, Place place) {
  const auto rank = [](const Zone& zone) { return std::pair(!zone.room, area_m2(zone.polygon_m)); };
  const Zone* found = nullptr;
  for (const Zone& zone : site.zones) {
    if (zone.floor != place.floor || signed_distance_m(zone.polygon_m, place.position_m) >= 0) continue;
    if (!found || rank(zone) < rank(*found)) found = &zone;
  }
  return found;
}

bool is_in_the_open(const Site& site, Place from, Place to) {
  if (from.floor != to.floor) return false;
  for (const Zone& zone : site.zones) {
    if (!zone.room || zone.floor != from.floor) continue;
    const Polygon& corners_m = zone.polygon_m;
    for (size_t corner = 0; corner < corners_m.size(); ++corner) {
      if (segments_meet(from.position_m, to.position_m, corners_m[corner],
                        corners_m[(corner + 1) % corners_m.size()]))
        return false;
    }
  }
  return true;
}

std::vector<Place> in_walking_order(const Site& site, std::vector<Place> places, std::optional<Place> start) {
  if (places.empty()) return places;
  if (start) places.insert(places.begin(), *start);
  const size_t first_free = start ? 1 : 0;
  std::vector<size_t> path(places.size());
  std::iota(path.begin(), path.end(), 0);
  shorten(path, walking_costs_m(site, places), first_free);

  std::vector<Place> ordered;
  for (size_t step = first_free; step < path.size(); ++step) ordered.push_back(places[path[step]]);
  if (!start && std::abs(ordered.back().floor) < std::abs(ordered.front().floor))
    std::ranges::reverse(ordered);
  return ordered;
}

}  // namespace rftrack
