#include "site/geometry.h"

#include <algorithm>
#include <limits>

namespace rftrack {

double area_m2(const Polygon& polygon_m) {
  double twice_m2 = 0;
  for (size_t corner = 0; corner < polygon_m.size(); ++corner) {
    const Point from = polygon_m[corner];
    const Point to = polygon_m[(corner + 1) % polygon_m.size()];
    twice_m2 += from.x * to.y - to.x * from.y;
  }
  return std::abs(twice_m2) / 2;
}

double signed_distance_m(const Polygon& polygon_m, Point point_m) {
  double nearest_m = std::numeric_limits<double>::infinity();
  bool inside = false;
  for (size_t corner = 0; corner < polygon_m.size(); ++corner) {
    const Point from = polygon_m[corner];
    const Point to = polygon_m[(corner + 1) % polygon_m.size()];
    const Point edge = to - from;
    const double along = from == to ? 0 : std::clamp(dot(point_m - from, edge) / dot(edge, edge), 0.0, 1.0);
    nearest_m = std::min(nearest_m, distance(point_m, from + along * edge));
    // Even-odd rule, with a ray toward +x.
    if ((from.y > point_m.y) != (to.y > point_m.y) &&
        point_m.x < from.x + edge.x * (point_m.y - from.y) / edge.y) {
      inside = !inside;
    }
  }
  return inside ? -nearest_m : nearest_m;
}

}  // namespace rftrack
