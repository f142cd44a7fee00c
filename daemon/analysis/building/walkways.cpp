#include "analysis/building/walkways.h"

#include <algorithm>
#include <array>
#include <numbers>

namespace rftrack::building {
namespace {

constexpr double kElbowRoomM = 0.25;
constexpr double kStandOffM = 0.45;  ///< Of a waypoint from its door or its corner's walls.
constexpr double kGrazeCostM = 20;
constexpr double kOuterDoorCostM = 100;
constexpr double kInnerWallCostM = 300;
constexpr double kOuterWallCostM = 1000;
constexpr double kFlightCostM = 5;

double distance_to_line_m(Point point_m, Point from_m, Point to_m) {
  const Point way = to_m - from_m;
  const double share = std::clamp(dot(point_m - from_m, way) / std::max(dot(way, way), 1e-12), 0.0, 1.0);
  return distance(point_m, from_m + share * way);
}

/// The place that is deepest indoors on both floors.
Point room_for_stairs_m(const Storey& lower, const Storey& upper) {
  constexpr int kSteps = 20;
  const auto depth_m = [&](Point at_m) { return std::min(lower.depth_m(at_m), upper.depth_m(at_m)); };
  const auto [low, high] = upper.box_m;
  Point best_m = low;
  for (int row = 1; row < kSteps; ++row) {
    for (int column = 1; column < kSteps; ++column) {
      const Point at_m{std::lerp(low.x, high.x, 1.0 * column / kSteps),
                       std::lerp(low.y, high.y, 1.0 * row / kSteps)};
      if (depth_m(at_m) > depth_m(best_m)) best_m = at_m;
    }
  }
  return best_m;
}

}  // namespace

Walkways::Walkways(const std::vector<Storey>& storeys, const std::vector<Door>& doors) {
  for (const Storey& storey : storeys) {
    for (const Wall& wall : storey.walls) {
      if (wall.door) waypoints_.push_back({wall.middle_m() - kStandOffM * wall.outward, storey.floor.number});
      if (!wall.outer && (wall.door || wall.open)) continue;
      const auto [low, high] = box_round({wall.from_m, wall.to_m});
      const Point margin{kElbowRoomM, kElbowRoomM};
      barriers_.push_back({wall, {low - margin, high + margin}, storey.floor.number});
    }
    add_turning_points(storey);
  }
  add_stairs(storeys, doors);

  const size_t count = waypoints_.size();
  costs_m_.resize(count * count);
  for (size_t a = 0; a < count; ++a) {
    for (size_t b = 0; b < a; ++b)
      costs_m_[a * count + b] = costs_m_[b * count + a] = cost_m(waypoints_[a], waypoints_[b]);
  }
  for (const size_t foot : flights_)
    costs_m_[foot * count + foot + 1] = costs_m_[(foot + 1) * count + foot] = kFlightCostM;
}

double Walkways::cost_m(Place from, Place to) const {
  if (from.floor != to.floor) return INFINITY;
  const Point a = from.position_m;
  const Point b = to.position_m;
  double total_m = distance(a, b);
  for (const auto& [wall, near_m, floor] : barriers_) {
    if (floor != from.floor || std::max(a.x, b.x) < near_m.low.x || std::min(a.x, b.x) > near_m.high.x ||
        std::max(a.y, b.y) < near_m.low.y || std::min(a.y, b.y) > near_m.high.y) {
      continue;
    }
    if (wall.crossing(a, b)) {
      total_m += wall.door ? kOuterDoorCostM : (wall.outer ? kOuterWallCostM : kInnerWallCostM);
    } else {
      const double gap_m =
          std::min(distance_to_line_m(wall.from_m, a, b), distance_to_line_m(wall.to_m, a, b));
      total_m += kGrazeCostM * std::max(0.0, 1 - gap_m / kElbowRoomM);
    }
  }
  return total_m;
}

bool Walkways::is_clear(Place from, Place to) const {
  return cost_m(from, to) <= distance(from.position_m, to.position_m);
}

/// Of the four places diagonally off a corner, people turn at those that see both their neighbours.
void Walkways::add_turning_points(const Storey& storey) {
  const int floor = storey.floor.number;
  for (const Wall& wall : storey.walls) {
    if (wall.door) continue;
    const Point out = kStandOffM * wall.outward;
    const Point along{-out.y, out.x};
    const Point corner_m = wall.from_m;
    const bool at_door = std::ranges::any_of(
        storey.walls, [&](const Wall& other) { return other.door && other.to_m == corner_m; });
    const bool sticks_out = std::ranges::any_of(barriers_, [&](const Barrier& barrier) {
      return barrier.floor == floor && std::min(distance(barrier.wall.from_m, corner_m),
                                                distance(barrier.wall.to_m, corner_m)) < kElbowRoomM;
    });
    if (at_door || !sticks_out) continue;
    const std::array<Place, 4> round{{{corner_m + out + along, floor},
                                      {corner_m + out - along, floor},
                                      {corner_m - out - along, floor},
                                      {corner_m - out + along, floor}}};
    for (size_t index = 0; index < round.size(); ++index) {
      const Place place = round[index];
      const bool known = std::ranges::any_of(waypoints_, [&](Place other) {
        return other.floor == floor && distance(other.position_m, place.position_m) < 0.05;
      });
      if (!known && storey.depth_m(place.position_m) > 0 && is_clear(place, round[(index + 1) % 4]) &&
          is_clear(place, round[(index + 3) % 4])) {
        waypoints_.push_back(place);
      }
    }
  }
}

/// The site gives only the middle of the stairs, so they run the first way in which they are longest.
void Walkways::add_flight(Point middle_m, const Storey& lower, const Storey& upper) {
  const auto fits = [&](const Storey& storey, Point half_m) {
    const int floor = storey.floor.number;
    return storey.depth_m(middle_m - half_m) > kElbowRoomM &&
           storey.depth_m(middle_m + half_m) > kElbowRoomM &&
           is_clear({middle_m - half_m, floor}, {middle_m + half_m, floor});
  };
  flights_.push_back(waypoints_.size());
  for (const double half_run_m : {1.2, 0.8, 0.4}) {
    for (const int eighth : {0, 2, 1, 3}) {
      const double angle = eighth * std::numbers::pi / 4;
      const Point half_m = half_run_m * Point{std::cos(angle), std::sin(angle)};
      if (!fits(lower, half_m) || !fits(upper, half_m)) continue;
      waypoints_.push_back({middle_m - half_m, lower.floor.number});
      waypoints_.push_back({middle_m + half_m, upper.floor.number});
      return;
    }
  }
  for (const Storey* storey : {&lower, &upper})
    waypoints_.push_back({storey->nearest_indoors_m(middle_m, kElbowRoomM, 1), storey->floor.number});
}

void Walkways::add_stairs(const std::vector<Storey>& storeys, const std::vector<Door>& doors) {
  std::vector<size_t> group(storeys.size());  // Storeys that stairs join have the same number.
  for (size_t index = 0; index < group.size(); ++index) group[index] = index;
  const auto join = [&](Point middle_m, size_t lower, size_t upper) {
    add_flight(middle_m, storeys[lower], storeys[upper]);
    std::ranges::replace(group, size_t{group[upper]}, size_t{group[lower]});
  };
  for (const Door& door : doors) {
    const Storey* foot = find_storey(storeys, door.floor);
    const Storey* head = door.to_floor ? find_storey(storeys, *door.to_floor) : nullptr;
    if (foot != nullptr && head != nullptr)
      join(door.position_m, std::min(foot, head) - storeys.data(), std::max(foot, head) - storeys.data());
  }
  for (size_t upper = 1; upper < storeys.size(); ++upper) {
    if (group[upper] != group[upper - 1])
      join(room_for_stairs_m(storeys[upper - 1], storeys[upper]), upper - 1, upper);
  }
}

// Dijkstra's algorithm. The index `count` stands for `from`.
std::vector<Place> Walkways::route(Place from, Place to) const {
  if (is_clear(from, to)) return {to};
  const size_t count = waypoints_.size();
  std::vector<double> reached_m(count);
  std::vector<size_t> previous(count, count);
  std::vector<size_t> waiting(count);
  for (size_t index = 0; index < count; ++index) {
    reached_m[index] = cost_m(from, waypoints_[index]);
    waiting[index] = index;
  }
  double best_m = cost_m(from, to);
  size_t last = count;
  while (!waiting.empty()) {
    const auto nearest =
        std::ranges::min_element(waiting, {}, [&](size_t index) { return reached_m[index]; });
    const size_t here = *nearest;
    if (reached_m[here] >= best_m) break;
    waiting.erase(nearest);
    if (const double total_m = reached_m[here] + cost_m(waypoints_[here], to); total_m < best_m) {
      best_m = total_m;
      last = here;
    }
    for (const size_t next : waiting) {
      const double total_m = reached_m[here] + costs_m_[here * count + next];
      if (total_m >= reached_m[next]) continue;
      reached_m[next] = total_m;
      previous[next] = here;
    }
  }
  std::vector<Place> way{to};
  for (; last != count; last = previous[last]) way.push_back(waypoints_[last]);
  std::ranges::reverse(way);
  return way;
}

}  // namespace rftrack::building
