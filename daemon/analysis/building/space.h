#pragma once

#include <algorithm>

#include "site/site.h"

namespace rftrack::building {

constexpr double kUsualNodeHeightM = 1.1;  ///< Of a node whose height is not given.
constexpr double kAdultHeightM = 1.75;

/// A point in the building.
struct Point3 {
  Point plan_m;
  double z_m = 0;  ///< Above floor 0.
};

inline double range_m(Point3 a, Point3 b) {
  return std::hypot(distance(a.plan_m, b.plan_m), a.z_m - b.z_m);
}

inline Point3 antenna_of(const Site& site, const Node& node) {
  return {node.position_m, site.elevation_m(node.floor) + node.height_m.value_or(kUsualNodeHeightM)};
}

/// The shortest way from a to b that touches an upright line.
template <typename Real>
struct Detour {
  /// `a_m` and `b_m` are the line's distances from a and b on the plan.
  Detour(Real a_m, Real a_z_m, Real b_m, Real b_z_m, Real bottom_z_m, Real top_z_m)
      : z_m(std::min(std::max(a_z_m + (b_z_m - a_z_m) * a_m / (a_m + b_m + Real(1e-9)), bottom_z_m),
                     top_z_m)),
        from_a_m(std::sqrt(a_m * a_m + (z_m - a_z_m) * (z_m - a_z_m))),
        from_b_m(std::sqrt(b_m * b_m + (z_m - b_z_m) * (z_m - b_z_m))) {}

  Real length_m() const { return from_a_m + from_b_m; }

  Real z_m;  ///< Where it touches.
  Real from_a_m;
  Real from_b_m;
};

}  // namespace rftrack::building
