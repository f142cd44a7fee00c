#include "layout/room_coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "analysis/building/storey.h"
#include "analysis/simulation/random_site.h"
#include "analysis/simulation/simulator.h"
#include "engine/engine.h"
#include "support/catch.h"

namespace rftrack {
namespace {

/// Eight nodes round the living room, and one in the study beside it.
Site two_rooms() {
  Site site;
  for (const Point at_m : Polygon{{0, 0}, {2, 0}, {4, 0}, {4, 2}, {4, 4}, {2, 4}, {0, 4}, {0, 2}, {5, 0}})
    site.nodes.push_back({site.node_count() + 1, at_m});
  site.zones = {{.name = "living", .polygon_m = building::corners({{0, 0}, {4, 4}}), .room = true},
                {.name = "study", .polygon_m = building::corners({{4, 0}, {8, 4}}), .room = true},
                {.name = "sofa", .polygon_m = building::corners({{0, 0}, {2, 1}})}};
  return site;
}

TEST_CASE("a room that few links cross is thin, and the suggested node helps it as promised") {
  Site site = two_rooms();
  const std::vector<RoomCoverage> rooms = room_coverage(site);
  REQUIRE(rooms.size() == 2);
  CHECK(rooms[0].name == "study");
  CHECK(rooms[0].thin);
  CHECK(rooms[0].links == 5);  // From node 9 to those that are not on its own wall.
  CHECK_FALSE(rooms[1].thin);
  CHECK_FALSE(rooms[1].extra);

  REQUIRE(rooms[0].extra);
  const RoomCoverage::ExtraNode extra = rooms[0].extra.value_or(RoomCoverage::ExtraNode());
  CHECK(extra.place.position_m.x > 6);
  site.nodes.push_back({10, extra.place.position_m});
  CHECK(room_coverage(site)[0].mean_m == Approx(extra.mean_m));
  CHECK(extra.mean_m < 0.7 * rooms[0].mean_m);
}

TEST_CASE("dead nodes and links on another floor cover nothing") {
  Site site = two_rooms();
  CHECK(room_coverage(site, {9})[0].links == 0);
  site.zones[0].floor = 1;
  const RoomCoverage upstairs = room_coverage(site)[0];
  CHECK(upstairs.name == "living");
  CHECK(upstairs.links == 0);
  CHECK(upstairs.thin);
}

TEST_CASE("a site without zones is judged whole, and a full network gets no suggestion") {
  Site site = two_rooms();
  site.zones.clear();
  REQUIRE(room_coverage(site).size() == 1);
  CHECK(room_coverage(site)[0].name.empty());
  CHECK(room_coverage({}).empty());

  site = two_rooms();
  while (site.node_count() < kMaxNodes)
    site.nodes.push_back({site.node_count() + 1, {0, site.node_count() / 16.0}});
  const RoomCoverage study = room_coverage(site)[0];
  CHECK(study.thin);
  CHECK_FALSE(study.extra);
}

// Prints the figures of docs/planning.md. It runs only when it is named.
TEST_CASE("the tracker does worse in thin rooms", "[.figures]") {
  struct Tally {
    int rooms = 0;
    double instants = 0;
    double near_instants = 0;

    double near_share() const { return near_instants / instants; }
  };
  std::array<Tally, 2> by_thin;
  for (uint64_t seed = 101; seed <= 116; ++seed) {
    Site site = random_house(8 + 4 * static_cast<int>(seed % 4), 4, 80, 1, seed);
    site.tracker.learn = false;
    const std::vector<RoomCoverage> rooms = room_coverage(site);
    for (const RoomCoverage& room : rooms) ++by_thin[room.thin].rooms;
    const Home home = make_home(site, Setting::kFurnished, seed);
    Simulator simulator(home, make_scenario(home, {.seed = seed}));
    Engine engine(site, {});
    double due_s = 20;
    for (Column column; simulator.next(column);) {
      engine.step(column);
      if (column.now_s < due_s) continue;
      due_s += 0.2;
      for (const Person& walker : simulator.scenario().truth(column.now_s)) {
        const Zone& zone = *std::ranges::min_element(site.zones, {}, [&](const Zone& other) {
          return signed_distance_m(other.polygon_m, walker.position_m);
        });
        Tally& tally = by_thin[std::ranges::find(rooms, zone.name, &RoomCoverage::name)->thin];
        ++tally.instants;
        tally.near_instants += std::ranges::any_of(engine.people(), [&](const Person& seen) {
          return distance(seen.position_m, walker.position_m) < 1;
        });
      }
    }
  }
  for (const bool thin : {true, false}) {
    fmt::print("{:3}  {} rooms: placed within 1 m {:.0f}% of the time\n", by_thin[thin].rooms,
               thin ? "thin" : "other", 100 * by_thin[thin].near_share());
  }
  CHECK(by_thin[true].near_share() < by_thin[false].near_share());
}

}  // namespace
}  // namespace rftrack
