#include "site/geometry.h"

#include "site/path.h"
#include "support/catch.h"

namespace rftrack {

TEST_CASE("excess path is zero on the link and grows away from it", "[geometry]") {
  CHECK(excess_path_m({0, 0}, {6, 0}, {2, 0}) == Approx(0).margin(1e-12));
  CHECK(excess_path_m({0, 0}, {6, 0}, {3, 4}) == Approx(4));
}

TEST_CASE("signed distance is negative inside a concave polygon and positive in its notch", "[geometry]") {
  const Polygon l_shape{{0, 0}, {4, 0}, {4, 2}, {2, 2}, {2, 4}, {0, 4}};
  CHECK(signed_distance_m(l_shape, {0.5, 3}) == Approx(-0.5));
  CHECK(signed_distance_m(l_shape, {3, 3.5}) == Approx(1));
}

TEST_CASE("a path is known at its points and across gaps of up to a second", "[geometry]") {
  const std::vector<TimedPoint> path{{1, {0, 0}}, {2, {4, 2}}, {5, {7, 2}}};
  CHECK(known_position(path, 1.5) == Point{2, 1});
  for (const TimedPoint& point : path) CHECK(known_position(path, point.t_s) == point.position_m);
  for (const double t_s : {0.9, 3.0, 5.1}) CHECK_FALSE(known_position(path, t_s));
  CHECK(position_on(path, 0) == Point{0, 0});
  CHECK(position_on(path, 3.5) == Point{5.5, 2});
  CHECK(position_on(path, 9) == Point{7, 2});
}

}  // namespace rftrack
