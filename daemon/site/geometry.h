#pragma once

#include <cmath>
#include <vector>

namespace rftrack {

/// A position or vector in the floor-plan frame.
struct Point {
  double x = 0;
  double y = 0;

  friend bool operator==(Point, Point) = default;
  friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
  friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
  friend Point operator*(double scale, Point a) { return {scale * a.x, scale * a.y}; }
};

/// A position on one floor. All floors share one x and y.
struct Place {
  Point position_m;
  int floor = 0;

  friend bool operator==(Place, Place) = default;
};

/// A symmetric 2 x 2 matrix.
struct Covariance {
  double xx = 0;
  double xy = 0;
  double yy = 0;
};

/// An upright rectangle.
struct Box {
  Point low;
  Point high;
};

/// Corners in order, either way round; the last joins the first.
using Polygon = std::vector<Point>;

inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y;
}

inline double norm(Point a) {
  return std::sqrt(dot(a, a));
}

inline double distance(Point a, Point b) {
  return norm(a - b);
}

/// How much longer the path from tx to rx is by way of the person. Zero on the link itself.
inline double excess_path_m(Point tx_m, Point rx_m, Point person_m) {
  return distance(tx_m, person_m) + distance(rx_m, person_m) - distance(tx_m, rx_m);
}

double area_m2(const Polygon& polygon_m);

/// Distance to the polygon's edge: negative inside, positive outside.
double signed_distance_m(const Polygon& polygon_m, Point point_m);

}  // namespace rftrack
