#include "site/geometry.h"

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

}  // namespace rftrack
