// Training and storing the model of kind `auto`, in simulated homes.

#include <random>

#include "base/error.h"
#include "engine/start.h"
#include "estimate/model_error.h"
#include "estimate/model_file.h"
#include "support/catch.h"
#include "tracker/learning/route.h"
#include "tracker/learning/self_training.h"
#include "tracker/learning/train_auto.h"
#include "tracker/play.h"

namespace rftrack {
namespace {

struct Fixture {
  Home home = small_home(5, 10, 4);
  Scenario training_walk = make_scenario(home, {.seconds = 150, .seed = 1});
  Scenario test_walk = make_scenario(home, {.seconds = 90, .seed = 2});
  std::vector<Column> columns = simulate_columns(home, training_walk, 7);
  StoredModel guided = train(training_walk.path());
  double untrained_m = score_track(play(home, test_walk), test_walk.truth()).rmse_m.value();

  StoredModel train(std::vector<TimedPoint> truth) const {
    const Walk walk{columns, std::move(truth)};
    return train_auto(home.site, {&walk, 1});
  }

  double error_m(const StoredModel& model) const {
    return score_track(play(home, test_walk, {std::make_shared<StoredModel>(model)}), test_walk.truth())
        .rmse_m.value();
  }
};

const Fixture& fixture() {
  static const Fixture shared;
  return shared;
}

Movement movement_of(const Home& home, std::span<const Column> columns) {
  Movement movement;
  collect_movement(home.site, std::make_shared<SiteModel>(home.site), columns, nullptr, is_fit_to_learn_from,
                   movement);
  return movement;
}

}  // namespace

TEST_CASE("a guided model and a self-learned one both beat the untrained one on another walk", "[auto]") {
  CHECK(fixture().error_m(fixture().guided) < 0.6 * fixture().untrained_m);
  CHECK(fixture().error_m(fixture().train({})) < 0.9 * fixture().untrained_m);
}

TEST_CASE("a route with rough times is aligned to the walk", "[auto]") {
  const Home& home = fixture().home;
  std::mt19937 random(1);
  Visit visit(10, spot(home, 0.2, 0.2));
  std::vector<TimedPoint> route{{10, visit.end_m()}};
  for (int leg = 0; leg < 14; ++leg) {
    visit.stand(leg % 3 * 2.0)
        .walk_to(spot(home, leg % 2 == 0 ? 0.85 : 0.15, 0.15 + 0.1 * (leg * 3 % 8)), 0.5 + 0.1 * (leg % 5));
    route.push_back({visit.end_s() + static_cast<double>(random() % 41) / 10 - 2, visit.end_m()});
  }
  const Scenario scenario{.seconds = visit.end_s() + 5, .visits = {visit}};
  const std::vector<Column> columns = simulate_columns(home, scenario);

  double aligned_m2 = 0;
  double as_given_m2 = 0;
  const std::vector<TimedPoint> path = align_route(home.site, columns, route);
  size_t leg = 1;
  for (const auto& [t_s, at_m, floor] : path) {
    while (leg + 1 < route.size() && route[leg].t_s < t_s) ++leg;
    const double share = (t_s - route[leg - 1].t_s) / (route[leg].t_s - route[leg - 1].t_s);
    const Point given_m =
        route[leg - 1].position_m + share * (route[leg].position_m - route[leg - 1].position_m);
    aligned_m2 += std::pow(distance(at_m, visit.pose(t_s).position_m), 2) / path.size();
    as_given_m2 += std::pow(distance(given_m, visit.pose(t_s).position_m), 2) / path.size();
  }
  CHECK(std::sqrt(aligned_m2) < 0.35);
  CHECK(std::sqrt(aligned_m2) < 0.4 * std::sqrt(as_given_m2));

  route.back().t_s = 5000;
  CHECK_THROWS_WITH(align_route(home.site, columns, route),
                    Catch::Matchers::Predicate<std::string>([](const std::string& text) {
                      return text.find("not within the capture") != std::string::npos;
                    }));
}

TEST_CASE("training refuses a capture with too little to learn from", "[auto]") {
  const Home& home = fixture().home;
  const Walk nobody{simulate_columns(home, {.seconds = 40})};
  CHECK_THROWS_AS(train_auto(home.site, {&nobody, 1}), Error);
  CHECK_THROWS_AS(fixture().train({{900, {1, 1}}, {900.5, {1, 1}}}), Error);
}

TEST_CASE("a self-learned model that is no better on held-out data is not adopted", "[auto]") {
  const Home& home = fixture().home;
  const SiteModel untrained(home.site);
  const Movement movement = movement_of(home, fixture().columns);
  CHECK(self_train(untrained, untrained, movement, 1, HoldOut::kEnd, {}));
  // The guided model was fitted to the held-out part too, and with the truth.
  CHECK(!self_train(untrained, SiteModel(home.site, fixture().guided), movement, 1, HoldOut::kEnd, {}));
}

TEST_CASE("self-learning leaves out the time when two people are there", "[auto]") {
  const Home home = small_home(4, 16);
  const Scenario scenario = make_scenario(home, {.people = 2, .seconds = 120, .seed = 4});
  const Movement movement = movement_of(home, simulate_columns(home, scenario));
  double crowded_s = 0;
  for (const Moment& moment : movement.moments()) {
    if (scenario.truth(moment.t_s()).size() > 1) crowded_s += moment.interval.duration_s;
  }
  CHECK(movement.duration_s() > 5);
  CHECK(crowded_s < 0.1 * (scenario.visits[1].end_s() - scenario.visits[1].start_s()));
}

TEST_CASE("the background learner improves tracking, at a set time that can be put off", "[auto]") {
  Home home = small_home(5, 10, 4);
  home.site.tracker.learn = true;
  const Scenario scenario = make_scenario(home, {.seconds = 400, .seed = 3});
  const std::vector<Column> columns = simulate_columns(home, scenario);
  const auto run = [&](size_t postpone_at, Track& track) {
    Engine engine(home.site);
    engine.postponed().push_back(postpone_at);
    size_t adopted_at = 0;
    for (size_t index = 0; index < columns.size(); ++index) {
      engine.step(columns[index]);
      if (index % 30 == 0) append_people(track, columns[index].now_s, engine.people());
      if (adopted_at == 0 && engine.model()) adopted_at = index;
    }
    return adopted_at;
  };
  Track track;
  const size_t adopted_at = run(columns.size(), track);
  REQUIRE(adopted_at > 0);
  const double adopted_s = columns[adopted_at].t_s;
  home.site.tracker.learn = false;
  const double without_m =
      score_track(play(home, scenario), scenario.truth(), {.since_s = adopted_s}).rmse_m.value();
  CHECK(score_track(track, scenario.truth(), {.since_s = adopted_s}).rmse_m.value() < without_m);

  home.site.tracker.learn = true;
  Track later;
  CHECK(columns[run(adopted_at, later)].t_s == Approx(adopted_s + 5).margin(0.01));
}

TEST_CASE("a stored model comes back whole, and keeps its other links when a node moves", "[auto]") {
  const Site& site = fixture().home.site;
  const SiteModel model(site, fixture().guided);
  CHECK(model.store() == fixture().guided);

  Site changed = site;
  changed.nodes[0].position_m = site.bounds_m().low - Point{1.03, 0.57};
  StoredModel stored = fixture().guided;
  stored.shared[5] = static_cast<float>(SiteModel::Training::kSelf);  // A guided model would keep them all.
  CHECK(!fit_to_site(stored, changed).empty());
  const SiteModel moved(changed, stored);
  const SiteModel untrained(changed);
  double kept_db = 0;
  double learned_db = 0;
  for (int step = 0; step < 100; ++step) {
    const Point at_m = spot(fixture().home, 0.1 + 0.008 * step, 0.1 + 0.008 * (step * 37 % 100));
    const Link link{2, 7, site.network.channels[1]};
    kept_db += std::abs(moved.response(link, at_m).mean_db - model.response(link, at_m).mean_db);
    learned_db += std::abs(untrained.response(link, at_m).mean_db - model.response(link, at_m).mean_db);
    CHECK(moved.response({0, 7, link.channel}, at_m).mean_db ==
          untrained.response({0, 7, link.channel}, at_m).mean_db);
  }
  CHECK(kept_db < 0.3 * learned_db);

  stored.links.back().cells.pop_back();
  CHECK_THROWS_AS(SiteModel(changed, stored), DamagedModelError);
  stored.shared[3] = 1e9;
  CHECK_THROWS_AS(SiteModel(changed, stored), DamagedModelError);
}

TEST_CASE("corrected coordinates cost no learning", "[auto]") {
  Site corrected = fixture().home.site;
  for (Node& node : corrected.nodes)
    node.position_m = node.position_m + Point{0.05, node.id % 2 == 0 ? 0.2 : -0.1};
  Knowledge known{std::make_shared<StoredModel>(fixture().guided)};
  const auto engine = start_engine(corrected, known, IfUnusable::kThrow);
  Simulator simulator(fixture().home, fixture().test_walk);
  Track track;
  play(simulator, *engine, track);
  CHECK(engine->moved_node_ids().empty());
  CHECK(score_track(track, fixture().test_walk.truth()).rmse_m.value() <
        1.2 * fixture().error_m(fixture().guided));
}

TEST_CASE("a node that has really moved shows in its levels, and only its links start again", "[auto]") {
  Home moved = fixture().home;
  Point& node_m = moved.site.nodes[3].position_m;
  node_m = node_m + 0.1 * (spot(moved, 0.5, 0.5) - node_m);
  Engine engine(fixture().home.site, {std::make_shared<StoredModel>(fixture().guided)});
  Simulator simulator(moved, fixture().test_walk);
  Track track;
  play(simulator, engine, track);
  CHECK(engine.moved_node_ids() == std::vector{4});
  CHECK(score_track(track, fixture().test_walk.truth()).rmse_m.value() < 0.7 * fixture().untrained_m);
}

TEST_CASE("a model that has lost all its links is not trusted as guided", "[auto]") {
  StoredModel stored = fixture().guided;
  std::erase_if(stored.links, [](const StoredLink& link) { return link.id_a == 1; });
  const SiteModel some(fixture().home.site, stored);
  CHECK(some.training(link_index(0, 5)) == SiteModel::Training::kNone);
  CHECK(some.training(link_index(1, 5)) == SiteModel::Training::kGuided);
  stored.links.clear();
  CHECK(SiteModel(fixture().home.site, stored).training() == SiteModel::Training::kNone);
}

TEST_CASE("a route up the stairs teaches both floors", "[auto][house]") {
  Home home = make_home(random_house(16, 4, 35, 2, 1));
  home.site.tracker.learn = false;
  const Scenario tour = make_scenario(home, {.seconds = 200});
  std::vector<TimedPoint> route;
  for (const TimedPoint& point : tour.path()) {
    if (route.empty() || point.t_s > route.back().t_s + 1) route.push_back(point);
  }
  Walk walk{simulate_columns(home, tour)};
  walk.truth = align_route(home.site, walk.columns, route);
  const auto model =
      std::make_shared<StoredModel>(decode_model(encode_model(train_auto(home.site, {&walk, 1}))));

  const Scenario other = make_scenario(home, {.seconds = 120, .seed = 2});
  const Score guided = score_track(play(home, other, {model}), other.truth());
  CHECK(guided.right_floor.value() > 0.95);
  CHECK(guided.rmse_m.value() < 0.25);
  CHECK(guided.rmse_m.value() < 0.92 * score_track(play(home, other), other.truth()).rmse_m.value());
}

TEST_CASE("version 2 of the auto model and of the baseline still open", "[auto][format]") {
  // Nodes at (0, 0) and (1, 0) on floor 0, and at (0, 1) on floor 1; a grid of 6 by 6 on each. Only the link
  // from 1 to 2 has an entry: its mean code is the cell's number, and its level on channel 15 is -61.5 dBm.
  const StoredModel stored = load_model("tests/tracker/learning/samples/auto-v2.model");
  CHECK(stored.nodes == std::vector<Node>{{1, {0, 0}, 0, 0.25}, {2, {1, 0}}, {3, {0, 1}, 1}});
  const SiteModel model({.nodes = stored.nodes}, stored);
  CHECK(model.effect(0, 0, {}, model.grid().stencil({{0.4, 0.2}, 1})).mean_db == Approx((36 + 8) * 0.125));
  CHECK(model.level_dbm(0, 4) == -61.5);
  CHECK(model.training(0) == SiteModel::Training::kGuided);
  CHECK(model.training(1) == SiteModel::Training::kNone);

  Knowledge known;
  load_baseline(load_model("tests/tracker/learning/samples/baseline-v2.model"), known);
  CHECK(known.baseline->level({1, 0, 15}).mean_dbm == -61.5);
  CHECK(known.last_seen == std::vector<Place>{{{0.25, 0.75}, 1}});
  CHECK(known.habits == Habits{0.5, {{{{0.5, 0.25}, 1}, 3}}});
}

TEST_CASE("version 1 of the auto model and of the baseline still open", "[auto][format]") {
  // Nodes at (0, 0), (1, 0) and (0, 1), on a grid of 6 by 6. Only the link from 1 to 2 has entries: its
  // mean code is the cell's number, less 30 on channel 15; its spread code is 40, with a gain of 2 there.
  const StoredModel stored = load_model("tests/tracker/learning/samples/auto-v1.model");
  const Site site{.nodes = stored.nodes};
  const SiteModel model(site, stored);
  const Stencil cell_8 = model.grid().stencil({{0.4, 0.2}});
  CHECK(model.training() == SiteModel::Training::kGuided);
  CHECK(model.effect(0, 0, {}, cell_8).mean_db == Approx(1));
  CHECK(model.effect(0, 0, {}, cell_8).spread_db2 == Approx(1));
  CHECK(model.effect(0, 4, {}, cell_8).mean_db == Approx(-2.75));
  CHECK(model.effect(0, 4, {}, cell_8).spread_db2 == Approx(2));
  CHECK(model.visited_s()[8] == 0.5);

  const StoredModel levels = load_model("tests/tracker/learning/samples/baseline-v1.model");
  Knowledge known;
  load_baseline(levels, known);
  CHECK(known.baseline->level({1, 0, 15}).mean_dbm == -61.5);
  CHECK(known.last_seen == std::vector<Place>{{{0.25, 0.75}, 0}});
  CHECK(store_baseline(known) == levels);
}

}  // namespace rftrack
