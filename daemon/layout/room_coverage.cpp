#include "layout/room_coverage.h"

#include <algorithm>
#include <cmath>

#include "analysis/placement.h"

namespace rftrack {
namespace {

constexpr double kThinM = 0.7;  ///< A mean bound above this makes a room thin.
constexpr double kCellsInRoom = 64;
constexpr double kMostCellsAlong = 64;
constexpr double kFinestCellM = 0.05;
constexpr double kStepM = 0.25;
constexpr double kClearOfWallM = 0.15;  ///< A link that only runs along a wall crosses no room.

std::vector<Zone> rooms_of(const Site& site) {
  std::vector<Zone> rooms;
  for (const Zone& zone : site.zones) {
    if (!zone.exclude && (zone.room || !site.has_rooms(zone.floor))) rooms.push_back(zone);
  }
  for (const Floor& floor : site.storeys()) {
    if (std::ranges::count(rooms, floor.number, &Zone::floor) > 0) continue;
    rooms.push_back(
        {.polygon_m = building::corners(building::node_box_m(site, floor.number)), .floor = floor.number});
  }
  return rooms;
}

int links_through(const Site& site, const Zone& room) {
  const double ground_z_m = site.elevation_m(room.floor);
  const Box box_m = building::box_round(room.polygon_m);
  const auto crosses = [&](building::Point3 from, building::Point3 to) {
    const int steps = static_cast<int>(building::range_m(from, to) / kStepM) + 2;
    for (int step = 1; step < steps; ++step) {
      const double share = 1.0 * step / steps;
      const double height_m = std::lerp(from.z_m, to.z_m, share) - ground_z_m;
      const Point at_m = from.plan_m + share * (to.plan_m - from.plan_m);
      const bool is_near = height_m >= 0 && height_m <= building::kAdultHeightM && at_m.x > box_m.low.x &&
                           at_m.x < box_m.high.x && at_m.y > box_m.low.y && at_m.y < box_m.high.y;
      if (is_near && signed_distance_m(room.polygon_m, at_m) < -kClearOfWallM) return true;
    }
    return false;
  };
  std::vector<building::Point3> antennas;
  int links = 0;
  for (const Node& node : site.nodes) {
    const building::Point3 added = building::antenna_of(site, node);
    for (const building::Point3 other : antennas) links += crosses(added, other);
    antennas.push_back(added);
  }
  return links;
}

/// A map in which only the room's cells count.
FloorBounds map_room(const Site& site, const Zone& room) {
  const Box box_m = building::box_round(room.polygon_m);
  const Point size_m = box_m.high - box_m.low;
  const double cell_m = std::max({std::sqrt(area_m2(room.polygon_m) / kCellsInRoom),
                                  std::max(size_m.x, size_m.y) / kMostCellsAlong, kFinestCellM});
  FloorBounds bounds{{.floor = {.number = room.floor}},
                     bound_map(site, StandingModel(site, room.floor), cell_m, ignore_progress, box_m)};
  for (size_t cell = 0; cell < bounds.map.cells.size(); ++cell)
    bounds.map.outdoors[cell] = signed_distance_m(room.polygon_m, bounds.map.centre_m(cell)) > 0;
  return bounds;
}

}  // namespace

std::vector<RoomCoverage> room_coverage(Site site, const std::vector<int>& dead_ids) {
  if (site.nodes.empty()) return {};
  const std::vector<Zone> rooms = rooms_of(site);
  const std::vector<Place> sockets =
      site.node_count() < kMaxNodes ? candidate_places(site, true) : std::vector<Place>();
  std::erase_if(site.nodes, [&](const Node& node) { return std::ranges::count(dead_ids, node.id) > 0; });
  if (site.nodes.empty()) return {};
  site.network.channels.clear();  // Untrained, they are all alike.

  std::vector<RoomCoverage> coverage;
  for (const Zone& room : rooms) {
    FloorBounds bounds = map_room(site, room);
    const std::vector<double> bounds_m = map_bounds_m(bounds.map);
    if (bounds_m.empty()) continue;
    RoomCoverage entry{room.name, room.floor, links_through(site, room), summarise_bounds(bounds_m).mean_m};
    entry.thin = entry.mean_m > kThinM;
    if (entry.thin && !sockets.empty()) {
      for (const auto& [node, mean_m] : suggest_nodes(site, std::span(&bounds, 1), 1, sockets)) {
        if (mean_m < entry.mean_m) entry.extra = {{node.position_m, node.floor}, mean_m};
      }
    }
    coverage.push_back(std::move(entry));
  }
  std::ranges::stable_sort(coverage, std::greater(), &RoomCoverage::mean_m);
  return coverage;
}

}  // namespace rftrack
