#include "site/site_file_slips.h"

#include <fmt/core.h>

#include <algorithm>

namespace rftrack {
namespace {

constexpr double kStrayM = 8;
constexpr double kStraySpacings = 4;

/// Positive if `point` is to the left of the line from `from` to `to`.
double side(Point from, Point to, Point point) {
  return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
}

/// Touching is no crossing, so an outline may close on its first corner or run back along itself.
bool cross(Point a, Point b, Point c, Point d) {
  constexpr double kRounding = -1e-12;
  return side(a, b, c) * side(a, b, d) < kRounding && side(c, d, a) * side(c, d, b) < kRounding;
}

double to_nearest_m(const Node& node, const std::vector<Node>& nodes) {
  double nearest_m = INFINITY;
  for (const Node& other : nodes) {
    if (other.id != node.id) nearest_m = std::min(nearest_m, distance(node.position_m, other.position_m));
  }
  return nearest_m;
}

}  // namespace

std::string find_crossing(const Polygon& polygon_m) {
  const size_t corners = polygon_m.size();
  for (size_t first = 0; first < corners; ++first) {
    for (size_t second = first + 2; second < corners; ++second) {
      if (!cross(polygon_m[first], polygon_m[first + 1], polygon_m[second],
                 polygon_m[(second + 1) % corners]))
        continue;
      return fmt::format(
          "the outline crosses itself, between the sides that start at corners {} and {}; list the corners "
          "in "
          "the order in which you would walk round it",
          first + 1, second + 1);
    }
  }
  return "";
}

std::string find_stray(const Node& node, const std::vector<Node>& nodes) {
  const double gap_m = to_nearest_m(node, nodes);
  if (gap_m < kStrayM) return "";
  std::vector<double> spacings_m;
  spacings_m.reserve(nodes.size());
  for (const Node& other : nodes) spacings_m.push_back(to_nearest_m(other, nodes));
  std::ranges::sort(spacings_m);
  if (gap_m < kStraySpacings * spacings_m[spacings_m.size() / 2]) return "";
  return fmt::format(
      "node {} is {:.0f} m from the nearest other node; check its x and y, which are in metres", node.id,
      gap_m);
}

}  // namespace rftrack
