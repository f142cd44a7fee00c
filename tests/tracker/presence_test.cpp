// Who the default filter takes to be at home, in simulated homes whose links wander.

#include "support/catch.h"
#include "tracker/learning/train_auto.h"
#include "tracker/play.h"

namespace rftrack {
namespace {

Home flat(uint64_t seed) {
  Home home = make_home(random_house(14, 4, 45, 1, seed), Setting::kFurnished, seed);
  home.propagation.wander_db = kRealWanderDb;
  home.site.tracker.learn = false;
  return home;
}

struct Observer : Engine::Listener {
  void on_instant(const Instant& instant) override {
    events.insert(events.end(), instant.events.begin(), instant.events.end());
    append_people(track, instant.t_s, instant.people);
  }

  std::vector<Reason> reasons() const {
    std::vector<Reason> all(events.size());
    std::ranges::transform(events, all.begin(), [](const TrackEvent& event) { return event.why.reason; });
    return all;
  }

  std::vector<TrackEvent> events;
  Track track;
};

Observer observe(const Home& home, const Scenario& scenario, const Knowledge& known = {}) {
  Observer observer;
  Engine engine(home.site, known);
  engine.set_listener(observer);
  Simulator simulator(home, scenario);
  for (Column column; simulator.next(column);) engine.step(column);
  return observer;
}

Knowledge empty_home(const Home& home) {
  auto baseline = std::make_shared<Baseline>(home.site);
  for (const Column& column : simulate_columns(home, {.seconds = 10})) baseline->add_empty(column);
  return {.baseline = baseline};
}

TEST_CASE("a sleeper by a wall is seen all night, stays put, and comes and goes with a reason",
          "[presence]") {
  const Home home = flat(GENERATE(1, 2));
  const Scenario scenario = make_scenario(home, {.name = "night", .seconds = 300});
  const Observer seen = observe(home, scenario);
  const Score score = score_track(seen.track, scenario.truth());
  CHECK(score.seen.value() > 0.995);
  CHECK(score.ghost_s == 0);
  CHECK(score.rmse_m.value() < 0.7);
  REQUIRE(seen.reasons() == std::vector{Reason::kCameIn, Reason::kLeft});
  CHECK(seen.events[0].why.evidence.value().motion > 0);
  CHECK(seen.events[0].person.moving);

  const auto at = [&](double t_s) {
    return std::ranges::lower_bound(seen.track, t_s, {}, &TrackRow::t_s)->position_m;
  };
  CHECK(distance(at(100), at(220)) < 0.05);
}

TEST_CASE("two in one bed stay two", "[presence]") {
  const Home home = flat(GENERATE(1, 2));
  const Scenario scenario = make_scenario(home, {.name = "night", .people = 2, .seconds = 300});
  const Score score =
      score_track(observe(home, scenario).track, scenario.truth(), {.since_s = 70, .until_s = 200});
  CHECK(score.right_count.value() > 0.99);
  CHECK(score.rmse_m.value() < 0.8);
}

TEST_CASE("two who come in together count as two once they walk apart", "[presence]") {
  const Home home = flat(GENERATE(1, 2));
  Visit one(10, home.entrances_m[0]);
  Visit other(10.5, home.entrances_m[0]);
  while (one.end_s() < 80) home.walk(home.walk(one, {home.seats_m[0]}), {home.seats_m.back()});
  while (other.end_s() < 80) home.walk(home.walk(other, {home.beds_m[0]}), {home.seats_m[1]});
  const Scenario scenario{.seconds = 80, .visits = {one, other}};
  const Score score =
      score_track(observe(home, scenario).track, scenario.truth(), {.since_s = 40, .until_s = 80});
  CHECK(score.right_count.value() > 0.75);
}

TEST_CASE("a seat is placed within the covariance that it reports", "[presence]") {
  double error_m = 0;
  double nees = 0;
  constexpr int kHomes = 6;
  for (int seed = 1; seed <= kHomes; ++seed) {
    const Home home = flat(seed);
    Visit visit(10, home.entrances_m[0]);
    home.walk(visit, {home.seats_m[0]}).sit(40);
    const Scenario scenario{.seconds = 50, .visits = {visit}};
    const Score score = score_track(observe(home, scenario).track, scenario.truth(), {.since_s = 35});
    error_m += score.rmse_m.value() / kHomes;
    nees += score.nees.value() / kHomes;
  }
  CHECK(error_m < 0.6);
  CHECK(nees > 0.4);
  CHECK(nees < 4);
}

TEST_CASE("someone asleep at the very first start is found by their breathing", "[presence]") {
  const Home home = flat(1);
  Scenario scenario = make_scenario(home, {.name = "asleep", .seconds = 200});
  const Observer seen = observe(home, scenario);
  REQUIRE(seen.events.size() == 2);
  CHECK(seen.events[0].why.reason == Reason::kSignsOfLife);
  CHECK(seen.events[0].t_s < 100);
  CHECK(!seen.events[0].person.moving);
  CHECK(score_track(seen.track, scenario.truth()).ghost_s == 0);

  scenario.breathing = false;
  scenario.seconds = 140;
  CHECK(observe(home, scenario).events.empty());
}

TEST_CASE("a plain shadow is kept after a restart, even with no sign of life", "[presence]") {
  const Home home = flat(1);
  const Visit lying = Visit(0, home.beds_m[0]).sleep(240);
  Knowledge known = empty_home(home);
  known.last_seen = {lying.end()};
  CHECK(observe(home, {.seconds = 240, .visits = {lying}, .breathing = false}, known).reasons() ==
        std::vector{Reason::kAlreadyThere});
}

TEST_CASE("someone who lay down while the daemon was off is found", "[presence]") {
  const Home home = flat(1);
  const Observer seen =
      observe(home, {.seconds = 130, .visits = {Visit(0, home.beds_m[0]).sleep(130)}}, empty_home(home));
  REQUIRE(seen.events.size() == 1);
  CHECK(seen.events[0].starts);
}

TEST_CASE("with pets a dog is not a person, and its owner is", "[presence]") {
  Home home = flat(GENERATE(1, 2));
  home.site.tracker.pets = true;
  const Scenario scenario = make_scenario(home, {.name = "dog", .seconds = 240});
  const Score score = score_track(observe(home, scenario).track, scenario.truth());
  CHECK(score.seen.value() > 0.99);
  CHECK(score.ghost_s < 10);
}

TEST_CASE("a model from one corner of the home says so, and loses no sleeper elsewhere", "[presence]") {
  const Home home = flat(1);
  const Point seat_m = home.seats_m[0];
  const Scenario corner{.seconds = 45,
                        .visits = {Visit(10, seat_m).walk_to(seat_m + Point{0.3, 0}).stand(30)}};
  const Walk walk{simulate_columns(home, corner), corner.path()};
  const auto model = std::make_shared<const StoredModel>(train_auto(home.site, {&walk, 1}));
  CHECK_THAT(thin_places(home.site, *model),
             Catch::Matchers::Matches("the walk covered \\d% of the floor, and little.*"));

  const Scenario night = make_scenario(home, {.name = "night", .seconds = 150});
  const Score untrained = score_track(observe(home, night).track, night.truth());
  const Score trained = score_track(observe(home, night, {.model = model}).track, night.truth());
  CHECK(trained.seen.value() > 0.995);
  CHECK(trained.rmse_m.value() < untrained.rmse_m.value() + 0.15);
}

TEST_CASE("a long stay is remembered through a restart", "[presence]") {
  const Home home = flat(1);
  Visit visit(10, home.entrances_m[0]);
  home.walk(visit, {home.seats_m[0]}).sit(160);
  Simulator simulator(home, {.seconds = 165, .visits = {visit}});
  Engine before(home.site);
  Track track;
  play(simulator, before, track);

  Knowledge saved;
  load_baseline(store_baseline(before.knowledge()), saved);
  const Habits habits = Engine(home.site, saved).knowledge().habits;
  CHECK(habits == before.knowledge().habits);
  REQUIRE(habits.rest_places.size() == 1);
  CHECK(distance(habits.rest_places[0].place.position_m, home.seats_m[0]) < 0.8);
}

}  // namespace
}  // namespace rftrack
