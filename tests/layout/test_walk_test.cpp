#include "layout/test_walk.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/simulation/random_site.h"
#include "analysis/simulation/simulator.h"
#include "engine/engine.h"
#include "support/catch.h"

namespace rftrack {
namespace {

/// Takes shares of the way across the box round the nodes to others.
using Slip = Point (*)(Point);

Point left_to_right(Point at) {
  return {1 - at.x, at.y};
}

const std::map<std::string, Slip> kSlips{
    {"mirrored left to right", left_to_right},
    {"mirrored top to bottom",
     [](Point at) {
       return Point{at.x, 1 - at.y};
     }},
    {"turned half way round",
     [](Point at) {
       return Point{1 - at.x, 1 - at.y};
     }},
    {"turned a quarter clockwise",
     [](Point at) {
       return Point{at.y, 1 - at.x};
     }},
    {"turned a quarter anticlockwise",
     [](Point at) {
       return Point{1 - at.y, at.x};
     }},
    {"mirrored, with x and y exchanged",
     [](Point at) {
       return Point{at.y, at.x};
     }},
};

Point slipped_m(const Site& site, Slip slip, Point at_m) {
  const auto [low, high] = site.bounds_m();
  const Point size = high - low;
  const Point share = slip({(at_m.x - low.x) / size.x, (at_m.y - low.y) / size.y});
  return low + Point{share.x * size.x, share.y * size.y};
}

Site drawn_with(const Site& site, Slip slip) {
  Site drawn = site;
  for (Node& node : drawn.nodes) node.position_m = slipped_m(site, slip, node.position_m);
  return drawn;
}

bool are_near(const std::vector<Node>& a, const std::vector<Node>& b) {
  return std::ranges::equal(a, b, [](const Node& one, const Node& other) {
    return one.floor == other.floor && distance(one.position_m, other.position_m) < 1e-6;
  });
}

/// A simulated user stands 4 s at one stop after another until there is a verdict. The real tracker follows.
TestWalkResult walk(const Site& site, Site drawn, uint64_t seed) {
  const Home home = make_home(site, Setting::kFurnished, seed);
  std::vector<TestStop> stops = test_stops(drawn);
  Visit visit(15, home.entrances_m.front(), home.entrance_floor);
  std::vector<double> leaves_s;
  leaves_s.reserve(stops.size());
  for (const TestStop& stop : stops) leaves_s.push_back(home.walk(visit, stop.place).stand(4).end_s());
  Simulator simulator(home, {.seconds = visit.end_s() + 1, .visits = {visit}}, seed);
  drawn.tracker.learn = false;
  Engine engine(drawn, {});

  TestWalkResult result;
  Column column;
  for (size_t stop = 0; stop < stops.size() && result.verdict == TestWalkVerdict::kUndecided; ++stop) {
    while (column.now_s < leaves_s[stop] && simulator.next(column)) {
      engine.step(column);
      if (column.tx != 0 || column.now_s < leaves_s[stop] - 3) continue;
      for (const Person& person : engine.people())
        stops[stop].seen.push_back({person.position_m, person.floor});
    }
    result = judge_test_walk(drawn, std::span(stops).first(stop + 1));
  }
  return result;
}

TEST_CASE("each mirror and rotation is named and undone") {
  const Site site = random_site(12, 4, 60);
  for (const auto& [words, slip] : kSlips) {
    const Site drawn = drawn_with(site, slip);
    std::vector<TestStop> stops = test_stops(drawn);
    for (TestStop& stop : stops) {
      const Point seen_m = slipped_m(site, slip, stop.place.position_m);
      stop.seen = {{seen_m + Point{0.4, -0.3}}, {seen_m}, {{50, 50}}};
    }
    const TestWalkResult result = judge_test_walk(drawn, stops);
    CHECK(result.verdict == TestWalkVerdict::kTurned);
    CHECK_THAT(result.message, Catch::Matchers::EndsWith(words + " on the plan."));
    CHECK(are_near(result.corrected_nodes, site.nodes));
  }
}

TEST_CASE("floors in reverse order are named and undone") {
  const Site site = random_house(24, 4, 60, 2);
  Site drawn = site;
  for (Node& node : drawn.nodes) node.floor = 1 - node.floor;
  std::vector<TestStop> stops = test_stops(drawn);
  for (TestStop& stop : stops) stop.seen = {{stop.place.position_m, 1 - stop.place.floor}};
  const TestWalkResult result = judge_test_walk(drawn, stops);
  CHECK_THAT(result.message, Catch::Matchers::EndsWith(": their floors are in reverse order."));
  CHECK(are_near(result.corrected_nodes, site.nodes));
}

TEST_CASE("a walk that cannot tell says so") {
  Site site = random_site(12, 4, 60);
  site.zones.clear();
  std::vector<TestStop> stops = test_stops(site);
  REQUIRE(stops.size() == 4);
  CHECK(judge_test_walk(site, stops).verdict == TestWalkVerdict::kUndecided);

  for (TestStop& stop : stops) stop.seen = {stop.place};
  CHECK(judge_test_walk(site, stops).verdict == TestWalkVerdict::kMatches);
  CHECK(judge_test_walk(site, std::span(stops).first(2)).verdict == TestWalkVerdict::kUndecided);

  SECTION("the track sticks in one corner") {
    for (TestStop& stop : stops) stop.seen = {stops[0].place};
    CHECK(judge_test_walk(site, stops).verdict == TestWalkVerdict::kMismatch);
  }
  SECTION("every stop is on the mirror's axis") {
    for (TestStop& stop : stops) {
      stop.place.position_m.x = (site.bounds_m().low.x + site.bounds_m().high.x) / 2;
      stop.seen = {stop.place};
    }
    CHECK(judge_test_walk(site, stops).verdict == TestWalkVerdict::kUndecided);
  }
}

TEST_CASE("the real tracker passes a right plan and shows a mirrored one") {
  const Site site = random_site(12, 4, 50);
  CHECK(walk(site, site, 1).verdict == TestWalkVerdict::kMatches);
  CHECK(are_near(walk(site, drawn_with(site, left_to_right), 1).corrected_nodes, site.nodes));
}

// Prints the figures of docs/planning.md. It runs only when it is named.
TEST_CASE("test walks in many homes", "[.figures]") {
  std::map<std::string, int> counts;
  auto slip = kSlips.begin();
  for (uint64_t seed = 1; seed <= 6; ++seed) {
    for (const Site& site :
         {random_site(12, 4, 60, seed), random_house(16, 4, 70, 1, seed), random_house(24, 4, 60, 2, seed)}) {
      const TestWalkResult right = walk(site, site, seed);
      const TestWalkResult wrong = walk(site, drawn_with(site, slip->second), seed);
      ++counts[fmt::format("right plan: {}", verdict_name(right.verdict))];
      ++counts[fmt::format("wrong plan: {}{}", verdict_name(wrong.verdict),
                           are_near(wrong.corrected_nodes, site.nodes) ? ", and undone" : "")];
      CHECK(right.verdict != TestWalkVerdict::kTurned);
      CHECK(wrong.verdict != TestWalkVerdict::kMatches);
    }
    ++slip;
  }
  for (const auto& [outcome, count] : counts) fmt::print("{:3}  {}\n", count, outcome);
}

}  // namespace
}  // namespace rftrack
