// The default filter in simulated homes.

#include <algorithm>
#include <set>

#include "support/catch.h"
#include "tracker/play.h"

namespace rftrack {
namespace {

/// In by the door at `start_s`, and across the room to a seat.
Visit come_in(const Home& home, double start_s) {
  return Visit(start_s, home.entrances_m[0]).walk_to(spot(home, 0.7, 0.7)).walk_to(spot(home, 0.35, 0.4));
}

std::set<int> ids(const Track& track) {
  std::set<int> found;
  for (const TrackRow& row : track) found.insert(row.person);
  return found;
}

bool positive_definite(const TrackRow& row) {
  const auto [xx, xy, yy] = row.covariance_m2;
  return xx > 0 && xx * yy > xy * xy;
}

}  // namespace

TEST_CASE("fusion finds a walker within 2 s, follows them, and clears within 15 s", "[fusion]") {
  const auto [nodes, channels, limit_m] =
      GENERATE(table<int, int, double>({{8, 1, 0.8}, {12, 4, 0.55}, {20, 16, 0.4}}));
  CAPTURE(nodes, channels);
  const Home home = small_home(2, nodes, channels);
  const Scenario scenario = make_scenario(home, {.seconds = 90, .seed = 2});
  const Track track = play(home, scenario);
  REQUIRE(!track.empty());
  CHECK(track.front().t_s > scenario.visits[0].start_s());
  CHECK(track.front().t_s < scenario.visits[0].start_s() + 2);
  CHECK(track.back().t_s < scenario.visits[0].end_s() + 15);
  CHECK(ids(track).size() == 1);
  CHECK(std::all_of(track.begin(), track.end(), positive_definite));

  const Score score = score_track(track, scenario.truth());
  CHECK(score.rmse_m.value() < limit_m);
  CHECK(score.seen.value() > 0.99);
  CHECK(score.nees.value() > 0.4);
  CHECK(score.nees.value() < 5);
}

TEST_CASE("fusion reports nobody while a door moves and a node dies and returns in an empty home",
          "[fusion]") {
  const Home home = small_home();
  const Point ajar_m = home.furniture[0].position_m + Point{0.03, 0};
  CHECK(play(home, {.seconds = 300, .moves = {{100, 0, ajar_m}}, .outages = {{3, 40, 200}}}).empty());
}

TEST_CASE("fusion holds someone who lies perfectly still for longer than its time-out", "[fusion]") {
  Home home = small_home();
  home.site.tracker.still_timeout_s = 60;
  const Scenario scenario{.seconds = 400,
                          .visits = {come_in(home, 10).sleep(330).walk_to(home.entrances_m[0])},
                          .outages = {{5, 100, 200}},
                          .breathing = false};
  const Track track = play(home, scenario);
  const Score score = score_track(track, scenario.truth());
  CHECK(score.seen.value() == 1);
  CHECK(score.ghost_s == 0);
  CHECK(ids(track).size() == 1);
}

TEST_CASE("fusion leaves no ghost where furniture was moved", "[fusion]") {
  const Home home = small_home(3);
  const Scenario scenario = make_scenario(home, {.name = "evening", .seconds = 400, .seed = 3});
  REQUIRE(!scenario.moves.empty());
  const Score score = score_track(play(home, scenario), scenario.truth());
  CHECK(score.seen.value() > 0.99);
  CHECK(score.ghost_s < 5);
}

TEST_CASE("fusion starts with someone already walking", "[fusion]") {
  const Home home = small_home();
  const Scenario scenario = make_scenario(home, {.name = "cold", .seconds = 130});
  const Score score = score_track(play(home, scenario), scenario.truth(), {.since_s = 45});
  CHECK(score.seen.value() > 0.99);
  CHECK(score.rmse_m.value() < 0.6);
  CHECK(score.ghost_s == 0);
}

TEST_CASE("a sitter is found again after a restart, and forgotten after calibrate", "[fusion]") {
  const Home home = small_home();
  const Scenario scenario{.seconds = 90, .visits = {come_in(home, 10).sleep(100)}};
  Simulator simulator(home, scenario);
  Engine before(home.site);
  Track track;
  play(simulator, before, track, 50);

  Engine after(home.site, before.knowledge());
  CHECK(!after.calibrating());
  play(simulator, after, track, 53);
  REQUIRE(after.people().size() == 1);
  CHECK(distance(after.people()[0].position_m, scenario.visits[0].end_m()) < 1);

  after.calibrate();
  CHECK(after.calibrating());
  track.clear();
  play(simulator, after, track);
  CHECK(track.empty());
  CHECK(!after.calibrating());
}

TEST_CASE("a saved baseline that no longer fits makes no ghost", "[fusion]") {
  const Home home = small_home();
  Simulator simulator(home, {.seconds = 20});
  Engine yesterday(home.site);
  Track track;
  play(simulator, yesterday, track);

  const Scenario today{.seconds = 90,
                       .visits = {come_in(home, 40).walk_to(home.entrances_m[0])},
                       .moves = {{0, 3, spot(home, 0.5, 0.5)}, {0, 4, spot(home, 0.2, 0.6)}}};
  const Score score = score_track(play(home, today, yesterday.knowledge()), today.truth(), {.doorway_s = 10});
  CHECK(score.ghost_s == 0);
  CHECK(score.seen.value() == 1);
}

TEST_CASE("fusion recovers from lost input and from a jump", "[fusion]") {
  const Home home = small_home();
  const Visit before = come_in(home, 10).stand(3);
  const double jump_s = before.end_s();
  const Visit after = Visit(jump_s, spot(home, 0.85, 0.8))
                          .walk_to(spot(home, 0.8, 0.2))
                          .walk_to(spot(home, 0.2, 0.8))
                          .walk_to(spot(home, 0.6, 0.5))
                          .stand(5);
  const Scenario scenario{.seconds = after.end_s(), .visits = {before, after}};
  const double silence_s = GENERATE(0.0, 7.0);
  Simulator simulator(home, scenario);
  Engine engine(home.site);
  Track track;
  play(simulator, engine, track, 1e9, [&](Column& column) {
    if (column.t_s > jump_s && column.t_s < jump_s + silence_s) column.rss_dbm.fill(kNotHeard);
  });
  const Score score = score_track(track, scenario.truth(),
                                  {.since_s = jump_s + silence_s + 6, .until_s = scenario.seconds - 1});
  CHECK(score.rmse_m.value() < 0.6);
  CHECK(score.right_count.value() == 1);
  CHECK(std::all_of(track.begin(), track.end(), positive_definite));
}

TEST_CASE("someone at rest in an exit is kept, and outlasts their evidence by about its timeout",
          "[fusion]") {
  Home home = small_home();
  const Scenario scenario{.seconds = 100, .visits = {come_in(home, 10).stand(30)}};
  const Point seat_m = scenario.visits[0].end_m();
  home.site.exits = {
      {{seat_m + Point{-1, -1}, seat_m + Point{1, -1}, seat_m + Point{1, 1}, seat_m + Point{-1, 1}}}};
  home.site.tracker.exit_timeout_s = GENERATE(5, 25);
  const double late_s = play(home, scenario).back().t_s - scenario.visits[0].end_s();
  CHECK(late_s > home.site.tracker.exit_timeout_s / 2);
  CHECK(late_s < 1.3 * home.site.tracker.exit_timeout_s + 4);
}

TEST_CASE("fusion tracks at the same accuracy a year into a run", "[fusion]") {
  constexpr double kYearS = 365 * 86400.0;
  const Home home = small_home();
  const Scenario scenario = make_scenario(home, {.seconds = 70});
  Simulator simulator(home, scenario);
  Engine engine(home.site);
  Track late;
  play(simulator, engine, late, 1e9, [](Column& column) {
    column.t_s += kYearS;
    column.now_s += kYearS;
  });
  for (TrackRow& row : late) row.t_s -= kYearS;
  const double early_m = score_track(play(home, scenario), scenario.truth()).rmse_m.value();
  CHECK(score_track(late, scenario.truth()).rmse_m.value() == Approx(early_m).margin(0.05));
}

TEST_CASE("a sitter is held while another comes up to them, stays and goes", "[fusion][people]") {
  Home home = small_home(4, 16);
  const Visit sitter = come_in(home, 10).sit(110).walk_to(home.entrances_m[0]);
  const Visit guest = Visit(45, home.entrances_m[0])
                          .walk_to(spot(home, 0.8, 0.75))
                          .walk_to(spot(home, 0.8, 0.25))
                          .walk_to(spot(home, 0.2, 0.85))
                          .walk_to(spot(home, 0.35, 0.4) + Point{0.4, 0.3})
                          .stand(20)
                          .walk_to(spot(home, 0.8, 0.5))
                          .walk_to(home.entrances_m[0]);
  const Scenario scenario{.seconds = sitter.end_s() + 20, .visits = {sitter, guest}};
  const Track track = play(home, scenario);
  const Score score = score_track(track, scenario.truth());
  CHECK(score.seen.value() > 0.97);
  CHECK(score.right_count.value() > 0.88);
  CHECK(score.ghost_s == 0);
  CHECK(ids(track).size() == 2);

  home.site.tracker.max_people = 1;
  const Track single = play(home, scenario);
  CHECK(std::adjacent_find(single.begin(), single.end(), [](const TrackRow& a, const TrackRow& b) {
          return a.t_s == b.t_s;
        }) == single.end());
}

}  // namespace rftrack
