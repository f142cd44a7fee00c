#include "site/floor_plan.h"

#include "support/catch.h"

namespace rftrack {
namespace {

Zone room(Point low, Point high) {
  return {.polygon_m = {low, {high.x, low.y}, high, {low.x, high.y}}, .room = true};
}

/// Three rooms in a row, 3 m each. The wall at x = 3 is drawn `gap_m` thick, and has a door at y = 1.
FloorPlan row_of_rooms(double gap_m) {
  const Site site{
      .zones = {room({0, 0}, {3 - gap_m / 2, 4}), room({3 + gap_m / 2, 0}, {6, 4}), room({6, 0}, {9, 4})},
      .doors = {{.position_m = {3, 1}}}};
  return {site, 0, {{-1, -1}, {10, 5}}};
}

TEST_CASE("a wall is one wall, whether its rooms meet, miss each other or overlap") {
  const FloorPlan plan = row_of_rooms(GENERATE(0.0, 0.1, 0.3, -0.1));
  for (int step = 1; step < 90; ++step) REQUIRE(plan.room_at({0.1 * step, 3}) != FloorPlan::kOutdoors);
  CHECK(plan.blocks({2.7, 3}, {3.3, 3}));
  CHECK(plan.walls_between({1, 3}, {5, 3}) == 1);
  CHECK(plan.walls_between({1, 3}, {9.5, 3}) == 3);
  CHECK(!plan.blocks({2.8, 1}, {3.2, 1}));
  CHECK(plan.walls_between({1, 1}, {5, 1}) == 0);
  CHECK(plan.ways_out_m(plan.room_at({1, 1})) == std::vector<Point>{{3, 1}});
}

TEST_CASE("a room without a door is open to the others, and what lies in no room is outdoors") {
  const FloorPlan plan = row_of_rooms(0);
  CHECK(!plan.blocks({5.9, 2}, {6.1, 2}));
  CHECK(plan.blocks({8.9, 2}, {9.1, 2}));
  CHECK(plan.room_at({9.1, 2}) == FloorPlan::kOutdoors);
  CHECK(plan.room_at({NAN, 1e30}) == FloorPlan::kOutdoors);
  CHECK(distance(plan.nearest_indoors_m({9.4, 2}, 1), {9, 2}) < 0.06);
  CHECK(plan.nearest_indoors_m({9.9, 2}, 0.5) == Point{9.9, 2});
}

TEST_CASE("a floor without rooms has no walls and no outdoors") {
  const FloorPlan plan({}, 0, {});
  CHECK(plan.room_at({5, 5}) == 0);
  CHECK(!plan.blocks({0, 0}, {9, 9}));
}

}  // namespace
}  // namespace rftrack
