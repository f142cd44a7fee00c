// The simulator on sites with floors, heights, rooms and doors.

#include <set>

#include "analysis/simulation/station.h"
#include "base/error.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using building::corners;

/// Two rooms of 4 m by 4 m, side by side, with a door at (4, 3).
Site two_rooms() {
  return {.nodes = {{1, {0.1, 0.5}, 0, 1.1},
                    {2, {3.9, 0.5}, 0, 1.1},
                    {3, {0.1, 0.5}, 0, 0.3},
                    {4, {3.9, 0.5}, 0, 0.3},
                    {5, {7.9, 3.9}, 0, 1.1}},
          .zones = {{.name = "west", .polygon_m = corners({{0, 0}, {4, 4}}), .room = true},
                    {.name = "east", .polygon_m = corners({{4, 0}, {8, 4}}), .room = true}},
          .doors = {{{4, 3}}}};
}

struct Conduct {
  int walls_crossed = 0;
  double least_depth_m = 1;
  double top_speed_m_s = 0;
  double furthest_from_stairs_m = 0;  ///< At a change of floor.
  std::set<int> floors;
};

Conduct watch(const Home& home, const Visit& visit) {
  Conduct seen;
  Pose before = visit.pose(0);
  for (int tick = 1; before.t_s < visit.end_s(); ++tick) {
    const Pose now = visit.pose(visit.start_s() + 0.2 * tick);
    const building::Storey& storey = home.structure->storey(now.floor);
    seen.floors.insert(now.floor);
    if (now.position_m != before.position_m) {
      seen.least_depth_m = std::min(seen.least_depth_m, storey.depth_m(now.position_m));
      seen.top_speed_m_s = std::max(seen.top_speed_m_s, distance(now.position_m, before.position_m) / 0.2);
      for (const building::Wall& wall : storey.walls)
        seen.walls_crossed += !wall.door && !wall.open && wall.crossing(before.position_m, now.position_m);
    }
    if (now.floor != before.floor) {
      double nearest_m = INFINITY;
      for (const Door& door : home.site.doors) {
        if (door.to_floor) nearest_m = std::min(nearest_m, distance(door.position_m, now.position_m));
      }
      seen.furthest_from_stairs_m = std::max(seen.furthest_from_stairs_m, nearest_m);
    }
    before = now;
  }
  return seen;
}

/// What a body does to the direct path between two nodes alone, in dB.
double shadow_db(const Site& site, int tx, int rx, const Body& body) {
  Home home = make_home(site);
  home.propagation.wall_reflection = home.propagation.furniture_scatter = home.propagation.body_scatter = 0;
  Multipath multipath(home);
  Multipath::PerNode empty;
  Multipath::PerNode shaded;
  multipath.power(tx, 0, empty);
  multipath.place_bodies({&body, 1});
  multipath.power(tx, 0, shaded);
  return 10 * std::log10(empty[rx] / shaded[rx]);
}

}  // namespace

TEST_CASE("a made-up house is a sound site, and reads back as it was written", "[house]") {
  std::set<size_t> room_counts;
  int l_shapes = 0;
  for (int seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    const int floors = 1 + seed % 4;
    const double floor_m2 = std::array{25, 45, 60, 90, 375}.at(seed % 5);
    const Site made = random_house(3 * floors + seed, 4, floor_m2, floors, seed);
    const Site read = parse_site(made_up_site_text(made), "house");
    CHECK((read.nodes == made.nodes && read.zones == made.zones && read.doors == made.doors &&
           read.exits == made.exits));
    CHECK(read.plan_faults.empty());
    double total_m2 = 0;
    for (const Zone& zone : made.zones) total_m2 += area_m2(zone.polygon_m);
    CHECK(total_m2 == Approx(floors * floor_m2).epsilon(0.01));
    const building::Storey ground = building::storeys_of(made).front();
    room_counts.insert(ground.rooms_m.size());
    l_shapes += area_m2(corners(ground.box_m)) > 1.05 * floor_m2;
  }
  CHECK(room_counts.size() > 4);
  CHECK((l_shapes > 5 && l_shapes < 35));
  CHECK_THROWS_AS(random_house(5, 4, 60, 2), Error);
}

TEST_CASE("people stay in rooms, go through doors and take the stairs", "[house]") {
  for (uint64_t seed = 1; seed <= 18; ++seed) {
    const int floors = 1 + static_cast<int>(seed / 3 % 3);
    const Home home =
        make_home(random_house(12, 4, 25.0 + 6.0 * seed, floors, seed), Setting::kFurnished, seed);
    const std::string name = std::array{"walk", "guided", "evening"}.at(seed % 3);
    CAPTURE(seed, name);
    const Scenario scenario =
        make_scenario(home, {.name = name, .people = name == "guided" ? 1 : 2, .seed = seed});
    for (const Visit& visit : scenario.visits) {
      const Conduct seen = watch(home, visit);
      CHECK(seen.walls_crossed == 0);
      CHECK(seen.least_depth_m >= -1e-9);
      CHECK(seen.top_speed_m_s < 1.15);
      CHECK(seen.furthest_from_stairs_m < 0.2);
      CHECK(visit.end() == Place{home.entrances_m[0], 0});
      CHECK(visit.end_s() < scenario.seconds - 5);
      if (name == "guided") CHECK(std::ssize(seen.floors) == floors);
    }
  }
}

TEST_CASE("a flight of stairs takes some seconds, and people sleep upstairs", "[house]") {
  const Home home = make_home(random_house());
  Visit visit(0, home.entrances_m[0]);
  home.walk(visit, {home.beds_m[0], 1});
  int on_stairs = 0;
  for (int tick = 0; tick < 10 * visit.end_s(); ++tick) {
    const Pose pose = visit.pose(tick / 10.0);
    on_stairs += pose.floor != pose.other_floor && pose.toward_other > 0;
  }
  CHECK(on_stairs == Approx(62).margin(2));
  CHECK(make_scenario(home, {.name = "day"}).truth(10 * 3600).at(0).floor == 1);
}

TEST_CASE("the way leads through the door, or anywhere into a room that has none", "[house]") {
  Site site = two_rooms();
  const auto y_at_wall_m = [&] {
    Visit visit(0, {2, 1});
    make_home(site).walk(visit, {{6, 1}});
    double t_s = 0;
    while (visit.pose(t_s).position_m.x < 4) t_s += 0.01;
    return visit.pose(t_s).position_m.y;
  };
  CHECK(y_at_wall_m() == Approx(3).margin(0.2));
  site.zones[1].polygon_m = corners({{GENERATE(3.9, 4.1), 0}, {8, 4}});
  CHECK(y_at_wall_m() == Approx(3).margin(0.2));
  site.doors = {{{0, 2}}};
  CHECK(y_at_wall_m() == Approx(1));
}

TEST_CASE("a plan with mistakes traps nobody", "[house]") {
  Site site = random_house(8, 2, 50, 2, 3);
  const int mistake = GENERATE(range(0, 8));
  CAPTURE(mistake);
  if (mistake == 0) std::erase_if(site.doors, [](const Door& door) { return door.to_floor; });
  if (mistake == 1) site.doors.erase(site.doors.begin(), site.doors.begin() + 2);
  if (mistake == 2) site.zones.clear();
  if (mistake == 3) site.zones.erase(site.zones.begin());
  if (mistake == 4) std::swap(site.zones[1].polygon_m[0], site.zones[1].polygon_m[1]);
  if (mistake == 5) site.doors.insert(site.doors.end(), {{{900, 900}, 0, 1}, {{1, 1}, 1, 2}, {{-50, 3}}});
  for (Zone& zone : site.zones) {
    for (Point& corner : zone.polygon_m) {
      if (mistake == 6) corner = 100 * corner;
      if (mistake == 7) corner = corner + Point{500, 0};
    }
  }
  const Home home = make_home(site);
  Visit visit(0, home.entrances_m[0]);
  CHECK(home.walk(visit, {home.beds_m[0], 1}).end() == Place{home.beds_m[0], 1});
  for (const ScenarioKind& kind : scenario_kinds()) {
    const Scenario scenario = make_scenario(home, {.name = std::string(kind.name), .seconds = 0.2});
    CHECK(simulate_columns(home, scenario).back().t_s > 0.19);
  }
}

TEST_CASE("a ray loses to each wall and floor that it passes, and not in a doorway", "[house]") {
  Site site = two_rooms();
  site.nodes.push_back({6, {1, 1}, 1});
  site.doors.push_back({{6, 2}, 0, 1});
  site.zones[1].polygon_m = corners({{GENERATE(3.9, 4.0, 4.1), 0}, {8, 4}});
  const building::Attenuation attenuation(building::storeys_of(site), site.doors, {{4, 6}, 10, 13});
  CHECK(attenuation.loss_db({{1, 1}, 1}, {{3, 2}, 1}) == 0);
  CHECK(attenuation.loss_db({{1, 1}, 1}, {{7, 1}, 1}) == 5);
  CHECK(attenuation.loss_db({{1, 3}, 1}, {{7, 3}, 1}) == 0);
  CHECK(attenuation.loss_db({{1, 1}, 1}, {{9, 1}, 1}) == 15);
  CHECK(attenuation.loss_db({{1, 1}, 2}, {{7, 1}, 4}) == 13);
  CHECK(attenuation.loss_db({{1, 1}, 0}, {{5, 1}, 3}) == 18);
  CHECK(attenuation.loss_db({{6, 2}, 1}, {{6, 2.5}, 4}) == 0);
}

TEST_CASE("a shadow depends on the link's height, and is faint from beyond a wall or a floor", "[house]") {
  Site site = two_rooms();
  site.nodes.push_back({6, {1, 1}, 1});
  const double torso_db = shadow_db(site, 0, 1, {{2, 0.5}});
  CHECK(torso_db == Approx(-20 * std::log10(1 - 0.42)).margin(0.01));
  CHECK(shadow_db(site, 2, 3, {{2, 0.5}}) == Approx(0.6 * torso_db).epsilon(0.1));
  CHECK(shadow_db(site, 0, 1, {{2, -0.5}}) < 0.5 * shadow_db(site, 0, 1, {{2, 1.5}}));
  CHECK(shadow_db(site, 0, 1, {.position_m = {2, 0.5}, .ground_z_m = 2.8}) < 0.02 * torso_db);
}

TEST_CASE("a neighbour stays just outside, is not in the truth, and is faintly heard", "[house]") {
  const Home home = make_home(GENERATE(random_site(8, 2, 40), random_house(8, 2, 40, 1)));
  const Scenario scenario = make_scenario(home, {.name = "neighbour", .seconds = 12});
  CHECK(scenario.truth().empty());
  REQUIRE(scenario.neighbours.size() == 1);
  for (int t_s = 0; t_s < 12; ++t_s) {
    const Point at_m = scenario.neighbours[0].pose(t_s).position_m;
    CHECK(signed_distance_m(corners(home.walls_m), at_m) == Approx(0.7).margin(0.36));
  }
  const std::vector<Column> empty = simulate_columns(home, {12});
  const auto changed = [&](const Scenario& with) {
    const std::vector<Column> columns = simulate_columns(home, with);
    int count = 0;
    for (size_t index = 0; index < columns.size(); ++index)
      count += columns[index].rss_dbm != empty[index].rss_dbm;
    return count;
  };
  CHECK(changed(scenario) > 20);
  CHECK(changed(scenario) < changed(make_scenario(home, {.seconds = 12})));
}

}  // namespace rftrack
