#include "outputs/zone_counter.h"

#include <random>

#include "support/catch.h"

namespace rftrack {
namespace {

constexpr double kStepS = 0.05;

Polygon rectangle(double left, double bottom, double right, double top) {
  return {{left, bottom}, {right, bottom}, {right, top}, {left, top}};
}

/// Two rooms that meet at x = 4, with a small sofa and a fan in the second.
Site flat() {
  Site site;
  site.zones = {{"kitchen", rectangle(0, 0, 4, 4)},
                {"fan", rectangle(7, 3, 8, 4), true},
                {"living", rectangle(4, 0, 8, 4)},
                {"sofa", rectangle(5, 1, 7, 1.4)}};
  return site;
}

Person at(Point position_m, int id = 1, Covariance covariance_m2 = {1e-4, 0, 1e-4}) {
  return {.id = id, .position_m = position_m, .covariance_m2 = covariance_m2};
}

/// A hall and a lounge under a landing and a bedroom. The stairs are in the hall.
Site house() {
  Site site;
  site.nodes = {{.id = 1}, {.id = 2, .floor = 1}};
  site.floors = {{1, "upstairs", 2.8}};
  site.doors = {{.position_m = {2, 2}, .to_floor = 1}};
  site.zones = {{.name = "hall", .polygon_m = rectangle(0, 0, 4, 4)},
                {.name = "lounge", .polygon_m = rectangle(4, 0, 8, 4)},
                {.name = "landing", .polygon_m = rectangle(0, 0, 4, 4), .floor = 1},
                {.name = "bedroom", .polygon_m = rectangle(4, 0, 8, 4), .floor = 1},
                {.name = "fan", .polygon_m = rectangle(7, 3, 8, 4), .exclude = true, .floor = 1}};
  return site;
}

Person on(int floor, Point position_m, int id = 1) {
  Person person = at(position_m, id);
  person.floor = floor;
  return person;
}

struct Home {
  ZoneCounter counter{flat()};
  double t_s = 0;

  /// Returns how often the occupancy changed.
  int stay(const std::vector<Person>& people, double seconds = kStepS) {
    int changes = 0;
    for (long step = std::lround(seconds / kStepS); step > 0; --step) {
      changes += counter.update(t_s += kStepS, people);
    }
    return changes;
  }

  /// The home, each zone, then each floor.
  std::vector<int> counts() const {
    std::vector<int> result{counter.occupancy().home_count};
    for (const ZoneCount& zone : counter.occupancy().zones) result.push_back(zone.count);
    for (const FloorCount& floor : counter.occupancy().floors) result.push_back(floor.count);
    return result;
  }
};

struct House : Home {
  House() { counter = ZoneCounter(house()); }
};

}  // namespace

TEST_CASE_METHOD(Home, "people count in every zone that holds them and are named for the smallest",
                 "[zones]") {
  CHECK(counter.occupancy() == Occupancy{0, {{"kitchen", 0}, {"living", 0}, {"sofa", 0}}});
  CHECK(stay({at({6, 1.2}, 1), at({5, 3}, 2), at({1, 1}, 3), at({9, 9}, 4)}, 1) == 1);
  CHECK(counts() == std::vector{4, 1, 2, 1});
  CHECK(counter.zone_of(1) == "sofa");
  CHECK(counter.zone_of(2) == "living");
  CHECK(counter.zone_of(4).empty());

  CHECK(stay({at({1, 1}, 3)}) == 1);
  CHECK(counts() == std::vector{1, 1, 0, 0});
  CHECK(counter.zone_of(1).empty());
}

TEST_CASE_METHOD(Home, "a track in an exclusion zone counts nowhere until it comes out", "[zones]") {
  CHECK(stay({at({7.5, 3.5})}, 5) == 0);
  CHECK(stay({at({6.9, 3.5})}, 5) == 0);
  CHECK(counter.zone_of(1).empty());
  stay({at({6, 3.5})}, 1);
  CHECK(counts() == std::vector{1, 0, 1, 0});
  stay({at({7.5, 3.5})}, 1);
  CHECK(counts() == std::vector{0, 0, 0, 0});
}

TEST_CASE_METHOD(Home, "changing zone takes both the margin and the dwell", "[zones]") {
  stay({at({3, 2})});
  CHECK(stay({at({4.2, 2})}, 60) == 0);
  CHECK(stay({at({5, 2})}, 0.4) == 0);
  CHECK(stay({at({3, 2})}, 1) == 0);
  CHECK(stay({at({5, 2})}, 0.4) == 0);
  CHECK(stay({at({5, 2})}, 0.2) == 1);
  CHECK(counts() == std::vector{1, 0, 1, 0});
}

TEST_CASE_METHOD(Home, "a noisy track on a border does not flap", "[zones]") {
  std::mt19937 random(1);
  std::normal_distribution noise_m(0.0, 0.25);
  stay({at({3.9, 2})});
  int changes = 0;
  for (int step = 0; step < 12000; ++step) {
    changes += stay({at({4 + noise_m(random), 2}, 1, {0.0625, 0, 0.0625})});
  }
  CHECK(changes == 0);
}

TEST_CASE_METHOD(Home, "a walk along the outer wall is always in exactly one room", "[zones]") {
  for (int step = 0; step < 120; ++step) {
    stay({at({1 + step * kStepS, 0.05}, 1, {0.01, 0, 0.01})});
    REQUIRE(counts()[1] + counts()[2] == 1);
  }
  CHECK(counter.zone_of(1) == "living");
}

TEST_CASE_METHOD(Home, "a zone narrower than two margins can be entered", "[zones]") {
  stay({at({6, 3})});
  stay({at({6, 1.2})}, 1);
  CHECK(counter.zone_of(1) == "sofa");
}

TEST_CASE("doubt across a border slows a change and doubt along it does not", "[zones]") {
  const auto seconds_to_cross = [](Covariance covariance_m2) {
    Home home;
    home.stay({at({3, 2})});
    while (home.t_s < 60 && home.counter.zone_of(1) != "living") home.stay({at({4.5, 2}, 1, covariance_m2)});
    return home.t_s - kStepS;
  };
  CHECK(seconds_to_cross({0, 0, 1}) == Approx(0.5).margin(0.06));
  // 0.25 deviations past the margin: P = 0.5987, so the dwell is 0.5 s / 0.1974.
  CHECK(seconds_to_cross({1, 0, 0}) == Approx(2.53).margin(0.06));
}

TEST_CASE("with no margin and no dwell a zone follows the estimate", "[zones]") {
  Site site = flat();
  site.occupancy = {.margin_m = 0, .dwell_s = 0};
  ZoneCounter counter(site);
  for (const double x_m : {3.99, 4.01, 3.99}) {
    CHECK(counter.update(0, std::vector{at({x_m, 2}, 1, {})}));
    CHECK(counter.zone_of(1) == (x_m < 4 ? "kitchen" : "living"));
  }
}

TEST_CASE_METHOD(House, "zones and exclusion zones hold only the people on their floor", "[zones]") {
  stay({on(0, {7.5, 3.5}, 1), on(1, {7.5, 3.5}, 2), on(1, {6, 2}, 3), on(1, {9, 9}, 4)}, 5);
  CHECK(counter.occupancy() ==
        Occupancy{3,
                  {{"hall", 0, 0}, {"lounge", 1, 0}, {"landing", 0, 1}, {"bedroom", 1, 1}},
                  {{0, "", 1}, {1, "upstairs", 2}}});
  CHECK(counter.zone_of(3) == "bedroom");
}

TEST_CASE_METHOD(House, "the stairs hand a person over in one step, however the floor wavers", "[zones]") {
  const std::vector<int> below{1, 1, 0, 0, 0, 1, 0};
  const std::vector<int> above{1, 0, 0, 1, 0, 0, 1};
  for (unsigned seed = 1; seed <= 20; ++seed) {
    std::mt19937 random(seed);
    const int from = seed % 2 == 0 ? 1 : 0;
    stay({on(from, {0.5, 2})});
    int changes = 0;
    for (int step = 0; step < 120; ++step) {
      const double x_m = std::min(3.5, 0.5 + step * kStepS * 0.6);
      const bool arrived = std::bernoulli_distribution(std::clamp(x_m - 1.5, 0.0, 1.0))(random);
      changes += stay({on(arrived ? 1 - from : from, {x_m, 2})});
      REQUIRE((counts() == below || counts() == above));
    }
    CHECK(changes == 1);
    CHECK(counts() == (from == 0 ? above : below));
  }
}

TEST_CASE_METHOD(House, "someone who sits on the stairs stays on one floor", "[zones]") {
  stay({on(0, {2, 2})});
  int changes = 0;
  for (int turn = 0; turn < 100; ++turn) changes += stay({on(1, {2.2, 2})}, 2) + stay({on(0, {1.8, 2})}, 1);
  CHECK(changes == 0);
  CHECK(stay({on(1, {2.2, 2})}, 3.1) == 1);
  CHECK(counter.zone_of(1) == "landing");
}

TEST_CASE_METHOD(House, "away from the stairs a change of floor takes the dwell", "[zones]") {
  stay({on(0, {0.5, 0.5})});
  CHECK(stay({on(1, {6, 2})}, 0.4) == 0);
  CHECK(stay({on(1, {6, 2})}, 0.2) == 1);
  CHECK(counts() == std::vector{1, 0, 0, 0, 1, 0, 1});
}

TEST_CASE_METHOD(House, "a reload on the stairs counts nobody twice", "[zones]") {
  stay({on(0, {2, 2})});
  stay({on(1, {2, 2})}, 2);
  ZoneCounter reloaded(house());
  reloaded.carry_on_from(counter, std::vector{on(1, {2, 2})});
  CHECK(reloaded.occupancy() == counter.occupancy());
  counter = reloaded;
  CHECK(stay({on(1, {2, 2})}, 1.1) == 1);
  CHECK(counter.zone_of(1) == "landing");
}

TEST_CASE("on a site with one floor everyone is on it, whatever its number", "[zones]") {
  Site site = house();
  site.nodes.front().floor = 1;
  ZoneCounter counter(site);
  counter.update(0, std::vector{on(0, {6, 2})});
  CHECK(counter.zone_of(1) == "bedroom");
  CHECK(counter.occupancy().floors.empty());
}

}  // namespace rftrack
