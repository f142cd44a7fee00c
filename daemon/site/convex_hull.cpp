#include "site/convex_hull.h"

#include <algorithm>

namespace rftrack {

// Andrew's monotone chain.
Polygon convex_hull(const std::vector<Node>& nodes) {
  Polygon points;
  for (const Node& node : nodes) points.push_back(node.position_m);
  std::sort(points.begin(), points.end(),
            [](Point a, Point b) { return a.x != b.x ? a.x < b.x : a.y < b.y; });
  const auto turns_left = [](Point a, Point b) { return a.x * b.y > a.y * b.x; };
  Polygon hull;
  for (int half = 0; half < 2; ++half) {
    const size_t start = hull.size();
    for (const Point point : points) {
      while (hull.size() >= start + 2 &&
             !turns_left(hull.back() - hull[hull.size() - 2], point - hull.back())) {
        hull.pop_back();
      }
      hull.push_back(point);
    }
    hull.pop_back();
    std::reverse(points.begin(), points.end());
  }
  return hull;
}

}  // namespace rftrack
