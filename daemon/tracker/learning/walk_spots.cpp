#include "tracker/learning/walk_spots.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "site/convex_hull.h"
#include "tracker/learning/walk_order.h"

namespace rftrack {
namespace {

constexpr double kWallMarginM = 0.3;
constexpr double kStairsMarginM = 1.2;  // From their middle, since the site does not say which way they run.
constexpr double kTightWallMarginM = 0.15;  // For a room that would have no spot otherwise.
constexpr double kTightStairsMarginM = 0.75;
constexpr double kBeyondNodesM = 2;
constexpr double kMinOutlineM2 = 4;
constexpr double kMinSpacingM = 0.6;
constexpr double kUsualSpacingM = 1.2;
constexpr double kMaxSpacingM = 50;
constexpr size_t kMinSpots = 12;
constexpr size_t kMaxSpots = 48;
constexpr size_t kMaxSpotsPerFloor = 32;  // Where that gives more.
constexpr size_t kHeldOutSpots = 8;
constexpr size_t kMinHeldOutSpotsPerFloor = 4;
constexpr int kMaxRooms = 100;

Box box_round(const Polygon& points_m) {
  const auto [left, right] = std::ranges::minmax(points_m, {}, &Point::x);
  const auto [bottom, top] = std::ranges::minmax(points_m, {}, &Point::y);
  return {{left.x, bottom.y}, {right.x, top.y}};
}

/// The place at these shares of the box's width and depth.
Point within(const Box& box_m, double across, double along) {
  return box_m.low + Point{across * (box_m.high.x - box_m.low.x), along * (box_m.high.y - box_m.low.y)};
}

/// The centres of the box's cells, to and fro.
std::vector<Point> lattice(const Box& box_m, int columns, int rows) {
  std::vector<Point> points_m;
  for (int row = 0; row < rows; ++row) {
    for (int step = 0; step < columns; ++step) {
      const int column = row % 2 == 0 ? step : columns - 1 - step;
      points_m.push_back(within(box_m, (column + 0.5) / columns, (row + 0.5) / rows));
    }
  }
  return points_m;
}

/// Where someone can stand on one floor: in its rooms, or between its nodes if it has none.
class Walkable {
 public:
  Walkable(const Site& site, int floor) : site_(site), floor_(floor) {
    for (const Zone& zone : site.zones) {
      if (zone.room && zone.floor == floor) areas_m_.push_back(zone.polygon_m);
    }
    if (!areas_m_.empty()) return;
    std::vector<Node> nodes = site.nodes;
    std::erase_if(nodes, [floor](const Node& node) { return node.floor != floor; });
    Polygon outline_m = convex_hull(nodes);
    if (area_m2(outline_m) < kMinOutlineM2) outline_m = convex_hull(site.nodes);
    if (outline_m.size() >= 3) areas_m_.push_back(outline_m);
  }

  /// Each room has a grid of its own, so that a corridor's runs down its middle.
  void add_grid(double spacing_m, std::vector<Place>& places) const {
    const auto count = [spacing_m](double length_m) {
      return std::max(1, static_cast<int>(std::lround(length_m / spacing_m)));
    };
    for (const Polygon& area_m : areas_m_) {
      const Box box_m = near_nodes(box_round(area_m));
      const Point size_m = box_m.high - box_m.low;
      for (const Point point_m : lattice(box_m, count(size_m.x), count(size_m.y))) {
        if (area_at(point_m) == &area_m && is_walkable(point_m)) places.push_back({point_m, floor_});
      }
    }
  }

  /// Gives each room that has no spot one where there is most space, if there is any.
  void add_missed_rooms(std::vector<Place>& places) const {
    constexpr int kTriesPerSide = 25;
    for (const Polygon& area_m : areas_m_) {
      const auto is_here = [&](Place place) {
        return place.floor == floor_ && area_at(place.position_m) == &area_m;
      };
      if (std::ranges::any_of(places, is_here)) continue;
      std::optional<Point> best_m;
      double most_m = 0;
      for (const Point point_m : lattice(box_round(area_m), kTriesPerSide, kTriesPerSide)) {
        if (area_at(point_m) != &area_m) continue;
        const double here_m = spare_m(point_m, kTightWallMarginM, kTightStairsMarginM);
        if (here_m <= most_m) continue;
        most_m = here_m;
        best_m = point_m;
      }
      if (best_m) places.push_back({*best_m, floor_});
    }
  }

  /// The R2 sequence, whose first few points are already evenly spread.
  void add_scattered(size_t count, std::vector<Place>& places) const {
    constexpr double kPlastic = 1.324717957244746;
    Polygon corners_m;
    for (const Polygon& area_m : areas_m_) corners_m.insert(corners_m.end(), area_m.begin(), area_m.end());
    if (corners_m.empty()) return;
    const Box box_m = near_nodes(box_round(corners_m));
    const size_t wanted = places.size() + count;
    for (int n = 1; n < 1000 && places.size() < wanted; ++n) {
      const Point point_m =
          within(box_m, std::fmod(0.5 + n / kPlastic, 1), std::fmod(0.5 + n / kPlastic / kPlastic, 1));
      if (area_at(point_m) && is_walkable(point_m)) places.push_back({point_m, floor_});
    }
  }

 private:
  /// The smallest that holds the point, or null.
  const Polygon* area_at(Point point_m) const {
    const Polygon* found = nullptr;
    for (const Polygon& area_m : areas_m_) {
      if (signed_distance_m(area_m, point_m) < 0 && (!found || area_m2(area_m) < area_m2(*found)))
        found = &area_m;
    }
    return found;
  }

  /// How much further than it must be the point is from walls and stairs. Negative in an exclusion zone.
  double spare_m(Point point_m, double wall_margin_m, double stairs_margin_m) const {
    double least_m = INFINITY;
    for (const Polygon& area_m : areas_m_)
      least_m = std::min(least_m, std::abs(signed_distance_m(area_m, point_m)) - wall_margin_m);
    for (const Door& door : site_.doors) {
      if (door.to_floor && (door.floor == floor_ || door.to_floor == floor_))
        least_m = std::min(least_m, distance(door.position_m, point_m) - stairs_margin_m);
    }
    for (const Zone& zone : site_.zones) {
      if (zone.exclude && zone.floor == floor_)
        least_m = std::min(least_m, signed_distance_m(zone.polygon_m, point_m));
    }
    return least_m;
  }

  bool is_walkable(Point point_m) const { return spare_m(point_m, kWallMarginM, kStairsMarginM) >= 0; }

  /// Links say little about a place far beyond the nodes, so a room's grid stops there.
  Box near_nodes(const Box& box_m) const {
    const Box nodes_m = site_.bounds_m();
    const auto clamp = [&](Point at_m) -> Point {
      return {std::clamp(at_m.x, nodes_m.low.x - kBeyondNodesM, nodes_m.high.x + kBeyondNodesM),
              std::clamp(at_m.y, nodes_m.low.y - kBeyondNodesM, nodes_m.high.y + kBeyondNodesM)};
    };
    return {clamp(box_m.low), clamp(box_m.high)};
  }

  const Site& site_;
  int floor_;
  std::vector<Polygon> areas_m_;
};

std::vector<Place> cover(const std::vector<Walkable>& floors) {
  const auto grid = [&floors](double step_m) {
    std::vector<Place> points;
    for (const Walkable& floor : floors) floor.add_grid(step_m, points);
    return points;
  };
  const size_t most = std::max(kMaxSpots, kMaxSpotsPerFloor * floors.size());
  double spacing_m = kUsualSpacingM;
  std::vector<Place> places = grid(spacing_m);
  while (places.size() < kMinSpots && spacing_m > kMinSpacingM) places = grid(spacing_m *= 0.9);
  while (places.size() > most && spacing_m < kMaxSpacingM) places = grid(spacing_m *= 1.1);
  for (const Walkable& floor : floors) floor.add_missed_rooms(places);
  std::ranges::stable_sort(places, {}, &Place::floor);
  return places;
}

}  // namespace

std::vector<Spot> plan_spots(const Site& site) {
  if (std::ranges::count(site.zones, true, &Zone::room) > kMaxRooms) {
    throw Error("A guided walk can take in {} rooms at most.", kMaxRooms);
  }
  std::vector<Walkable> floors;
  for (const Floor& floor : site.storeys()) floors.emplace_back(site, floor.number);
  const std::vector<Place> grid = in_walking_order(site, cover(floors), std::nullopt);
  if (grid.size() < kMinSpots) {
    throw Error("The nodes enclose too little floor for a guided walk. Place them round the rooms.");
  }
  std::vector<Place> checks;
  for (const Walkable& floor : floors)
    floor.add_scattered(std::max(kMinHeldOutSpotsPerFloor, kHeldOutSpots / floors.size()), checks);

  std::vector<Spot> spots;
  spots.reserve(grid.size() + checks.size());
  for (const Place place : grid) spots.push_back({.position_m = place.position_m, .floor = place.floor});
  for (const Place place : in_walking_order(site, checks, grid.back()))
    spots.push_back({.position_m = place.position_m, .held_out = true, .floor = place.floor});
  return spots;
}

}  // namespace rftrack
