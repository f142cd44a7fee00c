#include "tracker/learning/walk_spots.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "site/convex_hull.h"

namespace rftrack {
namespace {

constexpr double kWallMarginM = 0.3;
constexpr double kMinSpacingM = 0.6;
constexpr double kUsualSpacingM = 1.2;
constexpr size_t kMinSpots = 12;
constexpr size_t kMaxSpots = 48;
constexpr size_t kHeldOutSpots = 8;
constexpr double kDoorDetourM = 3;  // A zone's border is likely a wall.

class Walkable {
 public:
  explicit Walkable(const Site& site) : site_(site), outline_m_(convex_hull(site.nodes)) {}

  bool is_walkable(Point point_m) const {
    if (outline_m_.size() < 3 || signed_distance_m(outline_m_, point_m) > -kWallMarginM) return false;
    return std::none_of(site_.zones.begin(), site_.zones.end(), [point_m](const Zone& zone) {
      return zone.exclude && signed_distance_m(zone.polygon_m, point_m) < 0;
    });
  }

  /// The first zone that holds the point, or null.
  const Zone* room_at(Point point_m) const {
    for (const Zone& zone : site_.zones) {
      if (signed_distance_m(zone.polygon_m, point_m) < 0) return &zone;
    }
    return nullptr;
  }

  /// The place at these shares of the width and depth of the nodes' bounds.
  Point at(double across, double along) const {
    const auto [low, high] = site_.bounds_m();
    return low + Point{across * (high.x - low.x), along * (high.y - low.y)};
  }

  std::vector<Point> grid(double spacing_m) const {
    const Point size_m = at(1, 1) - at(0, 0);
    const int columns = std::max(1, static_cast<int>(std::lround(size_m.x / spacing_m)));
    const int rows = std::max(1, static_cast<int>(std::lround(size_m.y / spacing_m)));
    std::vector<Point> points_m;
    for (int row = 0; row < rows; ++row) {
      for (int step = 0; step < columns; ++step) {
        const int column = row % 2 == 0 ? step : columns - 1 - step;
        const Point point_m = at((column + 0.5) / columns, (row + 0.5) / rows);
        if (is_walkable(point_m)) points_m.push_back(point_m);
      }
    }
    return points_m;
  }

 private:
  const Site& site_;
  Polygon outline_m_;
};

std::vector<Point> cover(const Walkable& floor) {
  double spacing_m = kUsualSpacingM;
  std::vector<Point> points_m = floor.grid(spacing_m);
  while (points_m.size() < kMinSpots && spacing_m > kMinSpacingM) points_m = floor.grid(spacing_m *= 0.9);
  while (points_m.size() > kMaxSpots) points_m = floor.grid(spacing_m *= 1.1);
  return points_m;
}

/// The R2 sequence, whose first few points are already evenly spread.
std::vector<Point> scatter(const Walkable& floor) {
  constexpr double kPlastic = 1.324717957244746;
  std::vector<Point> points_m;
  for (int n = 1; n < 1000 && points_m.size() < kHeldOutSpots; ++n) {
    const Point point_m =
        floor.at(std::fmod(0.5 + n / kPlastic, 1), std::fmod(0.5 + n / kPlastic / kPlastic, 1));
    if (floor.is_walkable(point_m)) points_m.push_back(point_m);
  }
  return points_m;
}

/// 2-opt: reverses stretches of the path for as long as that shortens it. The first point stays first.
std::vector<Point> shorten(const Walkable& floor, const std::vector<Point>& points_m) {
  using Stop = std::pair<Point, const Zone*>;
  std::vector<Stop> path;
  path.reserve(points_m.size());
  for (const Point point_m : points_m) path.emplace_back(point_m, floor.room_at(point_m));
  const auto cost_m = [&path](size_t a, size_t b) {
    if (b == path.size()) return 0.0;
    return distance(path[a].first, path[b].first) + (path[a].second == path[b].second ? 0 : kDoorDetourM);
  };
  for (bool improved = true; improved;) {
    improved = false;
    for (size_t first = 1; first < path.size(); ++first) {
      for (size_t last = first + 1; last < path.size(); ++last) {
        const double now_m = cost_m(first - 1, first) + cost_m(last, last + 1);
        if (cost_m(first - 1, last) + cost_m(first, last + 1) > now_m - 1e-6) continue;
        std::reverse(&path[first], &path[last] + 1);
        improved = true;
      }
    }
  }
  std::vector<Point> ordered_m(path.size());
  std::transform(path.begin(), path.end(), ordered_m.begin(), [](const Stop& stop) { return stop.first; });
  return ordered_m;
}

}  // namespace

std::vector<Spot> plan_spots(const Site& site) {
  const Walkable floor(site);
  const std::vector<Point> grid_m = shorten(floor, cover(floor));
  if (grid_m.size() < kMinSpots) {
    throw Error("The nodes enclose too little floor for a guided walk. Place them round the rooms.");
  }
  std::vector<Point> checks_m = scatter(floor);
  checks_m.insert(checks_m.begin(), grid_m.back());
  checks_m = shorten(floor, checks_m);

  std::vector<Spot> spots;
  spots.reserve(grid_m.size() + checks_m.size());
  for (const Point point_m : grid_m) spots.push_back({point_m});
  for (size_t check = 1; check < checks_m.size(); ++check) spots.push_back({checks_m[check], true});
  return spots;
}

}  // namespace rftrack
