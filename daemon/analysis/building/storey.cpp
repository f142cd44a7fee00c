#include "analysis/building/storey.h"

#include <algorithm>
#include <numbers>

#include "base/error.h"
#include "site/convex_hull.h"

namespace rftrack::building {
namespace {

constexpr size_t kMaxCorners = 1000;
constexpr size_t kMaxDoors = 200;
constexpr double kThickestWallM = 0.35;  ///< Rooms this near each other share a wall.
constexpr double kDoorReachM = 0.5;      ///< A door further from every wall is in none.
constexpr double kBeyondNodesM = 5;
constexpr double kShortestWallM = 1e-6;

double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}

/// One side of a room.
struct Edge {
  Point from_m;
  Point along;  ///< Of length 1.
  double length_m;
  Point outward;
  int room;
  std::vector<std::pair<double, double>> gaps_m;  ///< Where doors start and end along it.

  double along_m(Point point_m) const { return dot(point_m - from_m, along); }
  Point at_m(double offset_m) const { return from_m + offset_m * along; }
  double distance_m(Point point_m) const {
    return distance(point_m, at_m(std::clamp(along_m(point_m), 0.0, length_m)));
  }
};

std::vector<Edge> edges_of(const std::vector<Polygon>& rooms_m) {
  std::vector<Edge> edges;
  for (size_t room = 0; room < rooms_m.size(); ++room) {
    const Polygon& polygon = rooms_m[room];
    const auto next = [&](size_t corner) { return polygon[(corner + 1) % polygon.size()]; };
    double turn = 0;
    for (size_t corner = 0; corner < polygon.size(); ++corner) turn += cross(polygon[corner], next(corner));
    for (size_t corner = 0; corner < polygon.size(); ++corner) {
      const double length_m = distance(polygon[corner], next(corner));
      if (length_m < kShortestWallM) continue;
      const Point along = 1 / length_m * (next(corner) - polygon[corner]);
      edges.push_back({polygon[corner], along, length_m, std::copysign(1.0, turn) * Point{along.y, -along.x},
                       static_cast<int>(room)});
    }
  }
  return edges;
}

/// A door goes through the nearest edge, and through the other face of the same wall.
void cut_door(std::vector<Edge>& edges, const Door& door) {
  const Edge& nearest = *std::ranges::min_element(
      edges, {}, [&](const Edge& edge) { return edge.distance_m(door.position_m); });
  const double nearest_m = nearest.distance_m(door.position_m);
  if (nearest_m > kDoorReachM) return;
  for (Edge& edge : edges) {
    const double middle_m = edge.along_m(door.position_m);
    const bool beside = &edge == &nearest || (middle_m >= 0 && middle_m <= edge.length_m);
    if (beside && std::abs(dot(edge.along, nearest.along)) > 0.9 &&
        edge.distance_m(door.position_m) <= nearest_m + kThickestWallM) {
      edge.gaps_m.emplace_back(middle_m - door.width_m / 2, middle_m + door.width_m / 2);
    }
  }
}

/// The offsets along an edge at which a door or the room behind it may change, in order.
std::vector<double> joints_m(const Edge& edge, const std::vector<Edge>& edges) {
  std::vector<double> offsets_m{0, edge.length_m};
  for (const auto& [start_m, end_m] : edge.gaps_m) offsets_m.insert(offsets_m.end(), {start_m, end_m});
  for (const Edge& other : edges) {
    if (other.room != edge.room && edge.distance_m(other.from_m) <= kThickestWallM)
      offsets_m.push_back(edge.along_m(other.from_m));
  }
  for (double& offset_m : offsets_m) offset_m = std::clamp(offset_m, 0.0, edge.length_m);
  std::ranges::sort(offsets_m);
  const auto same = [](double a, double b) { return b - a < kShortestWallM; };
  offsets_m.erase(std::unique(offsets_m.begin(), offsets_m.end(), same), offsets_m.end());
  return offsets_m;
}

std::optional<size_t> room_behind(const std::vector<Polygon>& rooms_m, const Wall& wall) {
  for (const double depth_m : {0.01, kThickestWallM}) {
    for (size_t room = 0; room < rooms_m.size(); ++room) {
      if (static_cast<int>(room) != wall.room &&
          signed_distance_m(rooms_m[room], wall.middle_m() + depth_m * wall.outward) <= 0) {
        return room;
      }
    }
  }
  return std::nullopt;
}

std::vector<Wall> walls_of(const std::vector<Polygon>& rooms_m, const std::vector<Door>& doors) {
  std::vector<Edge> edges = edges_of(rooms_m);
  if (edges.empty()) return {};
  for (const Door& door : doors) cut_door(edges, door);
  std::vector<bool> has_door(rooms_m.size());
  for (const Edge& edge : edges) has_door[edge.room] = has_door[edge.room] || !edge.gaps_m.empty();

  std::vector<Wall> walls;
  for (const Edge& edge : edges) {
    const std::vector<double> offsets_m = joints_m(edge, edges);
    for (size_t end = 1; end < offsets_m.size(); ++end) {
      Wall wall{edge.at_m(offsets_m[end - 1]), edge.at_m(offsets_m[end]), edge.outward, edge.room};
      const double middle_m = (offsets_m[end - 1] + offsets_m[end]) / 2;
      const std::optional<size_t> behind = room_behind(rooms_m, wall);
      wall.outer = !behind;
      wall.door = std::ranges::any_of(
          edge.gaps_m, [&](const auto& gap_m) { return gap_m.first < middle_m && middle_m < gap_m.second; });
      wall.open = behind && !(has_door[edge.room] && has_door[*behind]);
      if (end > 1 && walls.back().outer == wall.outer && walls.back().door == wall.door &&
          walls.back().open == wall.open) {
        walls.back().to_m = wall.to_m;
      } else {
        walls.push_back(wall);
      }
    }
  }
  return walls;
}

std::vector<Node> nodes_on(const Site& site, int floor) {
  std::vector<Node> nodes = site.nodes;
  std::erase_if(nodes, [floor](const Node& node) { return node.floor != floor; });
  return nodes;
}

Polygon outline_round_nodes(const Site& site, int floor) {
  const std::vector<Node> nodes = nodes_on(site, floor);
  if (Polygon hull = nodes.size() < 3 ? Polygon() : convex_hull(nodes); hull.size() >= 3) return hull;
  const Box box = node_box_m(site, floor);
  return corners({box.low - Point{1, 1}, box.high + Point{1, 1}});
}

Storey make_storey(const Site& site, const Floor& floor) {
  Storey storey{floor};
  size_t corner_count = 0;
  for (const Zone& zone : site.zones) {
    if (!zone.room || zone.floor != floor.number) continue;
    storey.rooms_m.push_back(zone.polygon_m);
    corner_count += zone.polygon_m.size();
  }
  std::vector<Door> doors = site.doors;
  std::erase_if(doors, [&](const Door& door) { return door.to_floor || door.floor != floor.number; });
  if (corner_count > kMaxCorners || doors.size() > kMaxDoors) {
    throw Error(
        "floor {} has {} corners of rooms and {} doors, past the limit of {} and {}; simplify its plan",
        floor.number, corner_count, doors.size(), kMaxCorners, kMaxDoors);
  }
  storey.walls = walls_of(storey.rooms_m, doors);
  if (storey.rooms_m.empty()) storey.rooms_m = {outline_round_nodes(site, floor.number)};

  const Box near = site.bounds_m();
  storey.box_m = node_box_m(site, floor.number);
  for (const Polygon& room_m : storey.rooms_m) {
    for (const Point corner : room_m) {
      include(storey.box_m, {std::clamp(corner.x, near.low.x - kBeyondNodesM, near.high.x + kBeyondNodesM),
                             std::clamp(corner.y, near.low.y - kBeyondNodesM, near.high.y + kBeyondNodesM)});
    }
  }
  return storey;
}

}  // namespace

std::optional<double> Wall::crossing(Point a_m, Point b_m) const {
  const Point way = b_m - a_m;
  if ((cross(way, from_m - a_m) > 0) == (cross(way, to_m - a_m) > 0)) return std::nullopt;
  const double before_m = dot(a_m - from_m, outward);
  const double after_m = dot(b_m - from_m, outward);
  if ((before_m > 0) == (after_m > 0)) return std::nullopt;
  return before_m / (before_m - after_m);
}

double Storey::depth_m(Point point_m) const {
  double nearest_m = INFINITY;
  bool indoors = false;
  for (const Polygon& room_m : rooms_m) {
    const double outside_m = signed_distance_m(room_m, point_m);
    nearest_m = std::min(nearest_m, std::abs(outside_m));
    indoors = indoors || outside_m < 0;
  }
  return indoors ? nearest_m : -nearest_m;
}

Point Storey::nearest_indoors_m(Point point_m, double clearance_m, double reach_m) const {
  if (depth_m(point_m) >= clearance_m) return point_m;
  constexpr double kStepM = 0.05;
  for (int step = 1; step * kStepM <= reach_m; ++step) {
    for (int eighth = 0; eighth < 8; ++eighth) {
      const double angle = eighth * std::numbers::pi / 4;
      const Point near_m = point_m + step * kStepM * Point{std::cos(angle), std::sin(angle)};
      if (depth_m(near_m) >= clearance_m) return near_m;
    }
  }
  return point_m;
}

std::vector<Storey> storeys_of(const Site& site) {
  std::vector<Storey> storeys;
  for (const Floor& floor : site.storeys()) storeys.push_back(make_storey(site, floor));
  return storeys;
}

const Storey* find_storey(const std::vector<Storey>& storeys, int floor) {
  const auto found =
      std::ranges::find(storeys, floor, [](const Storey& storey) { return storey.floor.number; });
  return found == storeys.end() ? nullptr : &*found;
}

bool is_described(const Site& site) {
  return !site.doors.empty() || std::ranges::any_of(site.zones, &Zone::room) ||
         std::ranges::any_of(site.nodes, [](const Node& node) { return node.floor != 0 || node.height_m; });
}

Box node_box_m(const Site& site, int floor) {
  return Site{.nodes = nodes_on(site, floor)}.bounds_m();
}

Polygon corners(const Box& box) {
  return {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};
}

void include(Box& box, Point point) {
  box.low = {std::min(box.low.x, point.x), std::min(box.low.y, point.y)};
  box.high = {std::max(box.high.x, point.x), std::max(box.high.y, point.y)};
}

Box box_round(const Polygon& polygon) {
  Box box{polygon.front(), polygon.front()};
  for (const Point corner : polygon) include(box, corner);
  return box;
}

}  // namespace rftrack::building
