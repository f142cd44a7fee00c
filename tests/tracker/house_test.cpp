// The default filter in simulated homes with rooms, doors and floors.

#include "support/catch.h"
#include "tracker/model/site_model.h"
#include "tracker/play.h"

namespace rftrack {
namespace {

Home house(int nodes, int floors, uint64_t seed) {
  Home home = make_home(random_house(nodes, 4, 45, floors, seed), Setting::kFurnished, seed);
  home.site.tracker.learn = false;
  return home;
}

/// Tracks a walk through `home` with a site file that says `told`.
Score walk_through(const Home& home, const Site& told) {
  const Scenario scenario = make_scenario(home, {.seconds = 150});
  Simulator simulator(home, scenario);
  Engine engine(told);
  Track track;
  play(simulator, engine, track);
  return score_track(track, scenario.truth(), {.zones = home.site.zones});
}

float shadow_at(const Site& site, Place place) {
  const SiteModel model(site);
  return model.shadow(0, model.grid().stencil(place));
}

TEST_CASE("a body shades a link by the height at which it passes", "[house]") {
  const auto link_at = [](double height_m) {
    return Site{
        .nodes = {{1, {0, 2}, 0, height_m}, {2, {4, 2}, 0, height_m}, {3, {0, 0}, 1}, {4, {4, 4}, 1}}};
  };
  const Place middle{{2, 2}, 0};
  const float trunk = shadow_at(link_at(1.1), middle);
  CHECK(trunk == Approx(1).margin(0.25));
  CHECK(shadow_at(link_at(0.1), middle) < 0.9 * trunk);
  CHECK(shadow_at(link_at(0.1), middle) > 0.5 * trunk);
  CHECK(shadow_at(link_at(2.4), middle) < 0.1 * trunk);
  CHECK(shadow_at(link_at(1.1), {middle.position_m, 1}) == 0);
}

TEST_CASE("a body near the end of a link shades it more than one in the middle", "[house]") {
  const Site site{.nodes = {{1, {0, 2}}, {2, {8, 2}}, {3, {0, 0}}, {4, {8, 4}}}};
  CHECK(shadow_at(site, {{0.6, 2}}) > 1.5 * shadow_at(site, {{4, 2}}));
}

TEST_CASE("a wall between a person and a link weakens what they do to it", "[house]") {
  Site site{.nodes = {{1, {0.5, 2}}, {2, {3.5, 2}}},
            .zones = {{.polygon_m = {{0, 0}, {4, 0}, {4, 3}, {0, 3}}, .room = true},
                      {.polygon_m = {{0, 3}, {4, 3}, {4, 6}, {0, 6}}, .room = true}}};
  const SiteModel model(site);
  const auto spread_db2 = [&](Point at_m) {
    return model.effect(0, 0, {}, model.grid().stencil({at_m})).spread_db2;
  };
  CHECK(spread_db2({2, 3.5}) < 0.3 * spread_db2({2, 0.5}));
}

TEST_CASE("a walker is followed from room to room, up the stairs and down", "[house]") {
  const Home home = house(20, 2, 1);
  const Score score = walk_through(home, home.site);
  CHECK(score.seen.value() > 0.99);
  CHECK(score.right_floor.value() > 0.95);
  CHECK(score.right_room.value() > 0.88);
  CHECK(score.ghost_s == 0);
}

TEST_CASE("stairs that the plan lacks trap nobody", "[house]") {
  const Home home = house(20, 2, 1);
  Site told = home.site;
  std::erase_if(told.doors, [](const Door& door) { return door.to_floor.has_value(); });
  const Score score = walk_through(home, told);
  CHECK(score.seen.value() > 0.99);
  CHECK(score.right_floor.value() > 0.85);
}

TEST_CASE("a plan with mistakes costs little and traps nobody", "[house]") {
  const Home home = house(14, 1, 2);
  static const Score right = walk_through(home, home.site);
  Site told = home.site;
  SECTION("a forgotten door") {
    told.doors.erase(told.doors.begin() + GENERATE(1, 2));
  }
  SECTION("every door in the wrong place") {
    for (Door& door : told.doors) door.position_m = door.position_m + Point{1.5, 1.5};
  }
  SECTION("rooms that miss each other, or overlap") {
    double slip_m = 0.05;
    for (Zone& zone : told.zones) {
      slip_m = -slip_m;
      for (Point& corner_m : zone.polygon_m) corner_m = corner_m + Point{slip_m, -slip_m};
    }
  }
  const Score score = walk_through(home, told);
  CHECK(score.seen.value() > 0.99);
  CHECK(score.right_room.value() > right.right_room.value() - 0.06);
  CHECK(score.rmse_m.value() < right.rmse_m.value() + 0.15);
}

TEST_CASE("someone beyond the outer wall is not reported", "[house]") {
  const Home home = house(14, 1, GENERATE(2, 3));
  const Scenario scenario = make_scenario(home, {.name = "neighbour", .seconds = 150});
  REQUIRE(!scenario.neighbours.empty());
  CHECK(score_track(play(home, scenario), scenario.truth()).ghost_s == 0);
}

TEST_CASE("a sleeper upstairs is found there again after a restart", "[house]") {
  const Home home = house(20, 2, 1);
  Visit visit(10, home.entrances_m[0], home.entrance_floor);
  home.walk(visit, {home.beds_m[0], home.bed_floor}).sleep(100);
  Simulator simulator(home, {.seconds = 90, .visits = {visit}});
  Engine before(home.site);
  Track track;
  play(simulator, before, track, 70);

  Knowledge saved;
  load_baseline(store_baseline(before.knowledge()), saved);
  Engine after(home.site, saved);
  play(simulator, after, track, 75);
  REQUIRE(after.people().size() == 1);
  CHECK(after.people()[0].floor == 1);
}

}  // namespace
}  // namespace rftrack
