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

  /// The home, kitchen, living room and sofa.
  std::vector<int> counts() const {
    std::vector<int> result{counter.occupancy().home_count};
    for (const ZoneCount& zone : counter.occupancy().zones) result.push_back(zone.count);
    return result;
  }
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

}  // namespace rftrack
