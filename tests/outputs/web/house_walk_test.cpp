#include <algorithm>

#include "engine/walk_training.h"
#include "site/site_file.h"
#include "support/catch.h"
#include "tracker/learning/walk_order.h"

namespace rftrack {
namespace {

// The doors make one chain of the rooms, which is neither their order in the file nor the nearest first:
// kitchen, living, study, hall, and up the stairs to landing, bedroom and cupboard.
const Site& house() {
  static const Site site = parse_site(R"(
nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 8, y: 0}, {id: 3, x: 8, y: 6}, {id: 4, x: 0, y: 6},
        {id: 5, x: 0, y: 0, floor: 1}, {id: 6, x: 8, y: 6, floor: 1}]
zones:
  - {name: bedroom, room: true, floor: 1, polygon: [[2, 0], [8, 0], [8, 6], [2, 6]]}
  - {name: study, room: true, polygon: [[4, 3], [8, 3], [8, 6], [4, 6]]}
  - {name: kitchen, room: true, polygon: [[0, 0], [4, 0], [4, 3], [0, 3]]}
  - {name: hall, room: true, polygon: [[0, 3], [4, 3], [4, 6], [0, 6]]}
  - {name: cupboard, room: true, floor: 1, polygon: [[8, 0], [8.5, 0], [8.5, 1], [8, 1]]}
  - {name: living, room: true, polygon: [[4, 0], [8, 0], [8, 3], [4, 3]]}
  - {name: landing, room: true, floor: 1, polygon: [[0, 4], [2, 4], [2, 6], [0, 6]]}
  - {name: fan, exclude: true, floor: 1, polygon: [[4, 2], [6, 2], [6, 4], [4, 4]]}
doors: [{x: 4, y: 1}, {x: 7, y: 3}, {x: 4, y: 5}, {x: 1, y: 5, to_floor: 1}, {x: 2, y: 4.5, floor: 1},
        {x: 8, y: 0.5, floor: 1}])",
                                      "site");
  return site;
}

}  // namespace

TEST_CASE("spots cover every room of every floor, through the doors and off the stairs", "[walk]") {
  std::vector<std::string> rooms;
  std::vector<int> test_floors;
  for (const Spot& spot : plan_spots(house())) {
    const Zone* room = room_at(house(), {spot.position_m, spot.floor});
    REQUIRE(room != nullptr);
    CAPTURE(room->name, spot.position_m.x, spot.position_m.y);
    const bool is_tight = room->name == "landing" || room->name == "cupboard";
    CHECK(signed_distance_m(room->polygon_m, spot.position_m) <= (is_tight ? -0.15 : -0.3));
    CHECK(distance(spot.position_m, {1, 5}) >= (is_tight ? 0.75 : 1.2));
    CHECK((spot.floor == 0 || signed_distance_m(house().zones.back().polygon_m, spot.position_m) >= 0));
    if (spot.held_out) {
      test_floors.push_back(spot.floor);
    } else if (rooms.empty() || rooms.back() != room->name) {
      rooms.push_back(room->name);
    }
  }
  CHECK(rooms ==
        std::vector<std::string>{"kitchen", "living", "study", "hall", "landing", "bedroom", "cupboard"});
  CHECK(test_floors == std::vector<int>{1, 1, 1, 1, 0, 0, 0, 0});
}

TEST_CASE("a floor without rooms, whose nodes enclose nothing, is walked too", "[walk]") {
  const Site site{.nodes = house().nodes};
  CHECK(std::ranges::count(plan_spots(site), 1, &Spot::floor) > 12);
}

TEST_CASE("no leg through a wall or to another floor is labelled", "[walk]") {
  const std::vector<Place> spots{{{2, 2}, 0}, {{3, 2}, 0}, {{3, 4}, 0}, {{3, 4}, 1}, {{3, 2}, 1}};
  std::vector<TimedPoint> route;
  std::vector<TimedPoint> aligned;
  double t_s = 0;
  for (const auto& [position_m, floor] : spots) {
    route.insert(route.end(), {{t_s, position_m, floor}, {t_s + kStayS, position_m, floor}});
    aligned.push_back({t_s + kStayS + 1, {-1, -1}});
    t_s += kStayS + 2;
  }
  std::vector<std::pair<double, int>> legs;
  for (const TimedPoint& point : label_walk(house(), route, aligned)) {
    if (point.position_m.x < 0) legs.emplace_back(point.t_s, point.floor);
    CHECK(point.floor == (point.t_s >= route[6].t_s ? 1 : 0));
  }
  CHECK(legs == std::vector<std::pair<double, int>>{{aligned[0].t_s, 0}, {aligned[3].t_s, 1}});
}

TEST_CASE("the right place on the wrong floor is a miss", "[walk]") {
  const std::vector<Person> people{{.position_m = {1, 1}, .floor = 1}};
  CHECK(mean_square_error_m2(people, {{1, 3}, 1}) == 4);
  CHECK(mean_square_error_m2(people, {{1, 1}, 0}) == mean_square_error_m2({}, {{1, 1}, 0}));
}

}  // namespace rftrack
