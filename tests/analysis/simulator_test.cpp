#include "analysis/simulation/simulator.h"

#include <map>

#include "analysis/simulation/station.h"
#include "base/error.h"
#include "input/capture.h"
#include "support/catch.h"

namespace rftrack {
namespace {

struct Moments {
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(double value) {
    ++count;
    sum += value;
    squares += value * value;
  }
  double mean() const { return sum / count; }
  double spread() const { return std::sqrt(squares / count - mean() * mean()); }
};

/// Moments of each direction of each link on each channel, over a stretch of time.
class Levels {
 public:
  Levels(const std::vector<Column>& columns, int nodes, double from_s, double until_s)
      : nodes_(nodes), links_(kMaxChannels * nodes * nodes) {
    for (const Column& column : columns) {
      if (column.t_s < from_s || column.t_s >= until_s) continue;
      for (int rx = 0; rx < nodes; ++rx) {
        if (column.rss_dbm[rx] != kNotHeard) links_[index(column, rx)].add(column.rss_dbm[rx]);
      }
    }
  }

  const Moments& of(const Column& column, int rx) const { return links_[index(column, rx)]; }

  double rms_shift_db(const Levels& other) const {
    Moments shift;
    for (size_t link = 0; link < links_.size(); ++link) {
      if (links_[link].count > 0 && other.links_[link].count > 0) {
        shift.add(links_[link].mean() - other.links_[link].mean());
      }
    }
    return std::sqrt(shift.squares / shift.count);
  }

  double mean_spread_db() const {
    Moments spread;
    for (const Moments& link : links_) {
      if (link.count > 1) spread.add(link.spread());
    }
    return spread.mean();
  }

 private:
  size_t index(const Column& column, int rx) const {
    return ((column.channel - kFirstChannel) * nodes_ + column.tx) * nodes_ + rx;
  }

  int nodes_;
  std::vector<Moments> links_;
};

Home small_home(Setting setting = Setting::kFurnished) {
  return make_home(random_site(10, 4, 50), setting);
}

}  // namespace

TEST_CASE("the same seeds give the same capture, and another seed the same home", "[simulator]") {
  const Home home = small_home();
  const Scenario scenario = make_scenario(home, {.seconds = 10});
  CHECK((simulate_capture(home, scenario, 1) == simulate_capture(home, scenario, 1)));
  CHECK((simulate_capture(home, scenario, 1) != simulate_capture(home, scenario, 2)));

  const auto levels = [](const Home& where, uint64_t seed) {
    return Levels(simulate_columns(where, {10}, seed), 10, 0, 10);
  };
  CHECK(levels(home, 1).rms_shift_db(levels(home, 2)) < 1.2);
  CHECK(levels(home, 1).rms_shift_db(levels(make_home(home.site, Setting::kFurnished, 2), 1)) > 4);
}

TEST_CASE("the station's bytes decode to the simulator's columns", "[simulator]") {
  const Framing framing = GENERATE(Framing::kNative, Framing::kSpare, Framing::kPlain, Framing::kCorrelation);
  Site site = random_site(9, 3, 40);
  site.nodes.erase(site.nodes.begin() + 3);
  site.nodes.erase(site.nodes.begin());
  site.network.idle_slots = 3;
  const Home home = make_home(site);
  Scenario scenario = make_scenario(home, {.seconds = 12});
  scenario.outages = {{6, 4, 7}};

  std::map<long, Column> decoded;
  CaptureDecoder decoder(site, "simulated",
                         [&](const Column& column) { decoded[std::lround(column.t_s * 1e4)] = column; });
  decoder.feed(simulate_capture(home, scenario, 1, framing));
  CHECK(decoder.finish().skipped_bytes == 0);

  int same = 0;
  int compared = 0;
  for (const Column& sent : simulate_columns(home, scenario)) {
    if (sent.now_s >= scenario.seconds) break;
    const Column& got = decoded[std::lround(sent.t_s * 1e4)];
    ++compared;
    same += got.tx == sent.tx && got.channel == sent.channel &&
            std::equal(sent.rss_dbm.begin(), sent.rss_dbm.begin() + 7, got.rss_dbm.begin());
  }
  CHECK(compared > 2000);
  CHECK(same == compared);
}

TEST_CASE("a walker changes RSS about as much as in the recordings", "[simulator]") {
  // The mean on the link, the spread on it, and the spread at 1.5 to 3 m of excess path: see
  // docs/simulator.md.
  const auto [setting, mean_db, near_db, far_db] =
      GENERATE(table<Setting, double, double, double>({{Setting::kOpen, -2.5, 3.5, 1.4},
                                                       {Setting::kFurnished, -1.7, 3.3, 2.0},
                                                       {Setting::kCluttered, -1.6, 4.7, 2.3}}));
  const Home home = make_home(random_site(14, 4, 70), setting);
  const Scenario scenario = make_scenario(home, {.seconds = 120});
  const std::vector<Column> columns = simulate_columns(home, scenario);
  const Levels empty(columns, 14, 0, 15);
  Moments near;
  Moments far;
  for (const Column& column : columns) {
    for (const Person& person : scenario.truth(column.t_s)) {
      for (int rx = 0; rx < 14; ++rx) {
        if (column.rss_dbm[rx] == kNotHeard || empty.of(column, rx).count == 0) continue;
        const double change_db = column.rss_dbm[rx] - empty.of(column, rx).mean();
        const double excess_m = excess_path_m(home.site.nodes[column.tx].position_m,
                                              home.site.nodes[rx].position_m, person.position_m);
        if (excess_m < 0.02) near.add(change_db);
        if (excess_m > 1.5 && excess_m < 3) far.add(change_db);
      }
    }
  }
  CHECK(empty.mean_spread_db() == Approx(0.65).margin(0.1));
  CHECK(near.mean() == Approx(mean_db).margin(1));
  CHECK(near.spread() == Approx(near_db).epsilon(0.25));
  CHECK(far.mean() == Approx(0).margin(0.35));
  CHECK(far.spread() == Approx(far_db).epsilon(0.25));
}

TEST_CASE("a sleeper is as steady as an empty home, and a moved door stays moved", "[simulator]") {
  const Home home = small_home();
  const Scenario scenario{.seconds = 50,
                          .visits = {Visit(10, home.beds_m[0]).sleep(10)},
                          .moves = {{30, 0, home.furniture[0].position_m + Point{0.3, 0.2}}}};
  const std::vector<Column> columns = simulate_columns(home, scenario);
  const auto levels = [&](double from_s) { return Levels(columns, 10, from_s + 0.1, from_s + 9.9); };
  CHECK(levels(10).mean_spread_db() == Approx(levels(0).mean_spread_db()).epsilon(0.05));
  CHECK(levels(10).rms_shift_db(levels(0)) > 0.7);
  CHECK(levels(20).rms_shift_db(levels(0)) < 0.2);
  CHECK(levels(30).rms_shift_db(levels(0)) > 0.5);
  CHECK(levels(40).rms_shift_db(levels(30)) < 0.2);
}

TEST_CASE("a dead node neither sends nor hears until it returns", "[simulator]") {
  std::array<int, 3> signs_of_life{};
  for (const Column& column : simulate_columns(small_home(), {.seconds = 6, .outages = {{3, 2, 4}}})) {
    if (column.t_s > 3.9 && column.t_s < 4) continue;  // It listens for a cycle before it sends.
    signs_of_life.at(static_cast<size_t>(column.t_s / 2)) += column.tx == 2 || column.rss_dbm[2] != kNotHeard;
  }
  CHECK(signs_of_life[0] > 500);
  CHECK(signs_of_life[1] == 0);
  CHECK(signs_of_life[2] > 500);
}

TEST_CASE("people come and go by the door, stay inside and move as humans do", "[scenario]") {
  const std::string name = GENERATE("walk", "evening", "guided");
  const int seed = GENERATE(1, 2, 3);
  const Home home = make_home(random_site(8 * seed, 4, 40 * seed, seed), Setting::kFurnished, seed);
  const int people = name == "guided" ? 1 : seed + 1;
  const Scenario scenario =
      make_scenario(home, {.name = name, .people = people, .seed = static_cast<uint64_t>(seed)});
  REQUIRE(std::ssize(scenario.visits) == people);
  for (const Visit& visit : scenario.visits) {
    CHECK(visit.start_s() >= 15);
    CHECK(visit.end_s() < scenario.seconds - 5);
    CHECK(visit.pose(0).position_m == home.entrances_m[0]);
    CHECK(visit.end_m() == home.entrances_m[0]);
    double outside_m = 0;
    double speed_m_s = 0;
    double acceleration_m_s2 = 0;
    for (int tick = 0; tick < 10 * scenario.seconds; ++tick) {
      const auto at = [&](int ahead) { return visit.pose((tick + ahead) / 10.0).position_m; };
      outside_m = std::max(outside_m, signed_distance_m(home.floor_m, at(0)));
      speed_m_s = std::max(speed_m_s, 10 * distance(at(1), at(0)));
      acceleration_m_s2 = std::max(acceleration_m_s2, 100 * norm(at(2) - 2 * at(1) + at(0)));
    }
    CHECK(outside_m < 0.5);
    CHECK(speed_m_s == Approx(1).margin(0.25));
    CHECK(acceleration_m_s2 < 2.5);
  }
}

TEST_CASE("every day has a night's sleep and hours of absence", "[scenario]") {
  const Scenario week = make_scenario(small_home(), {.name = "day", .seconds = 7 * 86400});
  for (int day = 0; day < 7; ++day) {
    int asleep_min = 0;
    int away_min = 0;
    for (int minute = 1440 * day; minute < 1440 * (day + 1); ++minute) {
      const std::vector<Person> people = week.truth(60.0 * minute);
      away_min += people.empty();
      asleep_min += people.size() == 1 &&
                    week.visits[people[0].id - 1].pose(60.0 * minute).posture == Posture::kSleeping;
    }
    CHECK(asleep_min == Approx(8 * 60).margin(30));
    CHECK(away_min == Approx(7.75 * 60).margin(45));
  }
  CHECK(week.outages.size() == 7);
  CHECK(week.moves.size() > 7);
}

TEST_CASE("scenarios follow the site's exits, the given spots and a route", "[scenario]") {
  Site site = random_site();
  site.exits = {{.polygon_m = {{0, 1}, {1, 1}, {1, 2}, {0, 2}}}};
  const Home home = make_home(site);
  CHECK(make_scenario(home).path().front().position_m == Point{0.5, 1.5});
  CHECK(make_scenario(home, {.name = "cold"}).truth(0).size() == 1);
  CHECK(make_scenario(home, {.name = "empty"}).truth().empty());

  const std::vector<TimedPoint> path =
      make_scenario(home, {.name = "guided", .spots_m = {{3, 3}, {5, 2}}}).path();
  for (const Point spot : {Point{3, 3}, Point{5, 2}}) {
    CHECK(std::count_if(path.begin(), path.end(), [&](TimedPoint at) { return at.position_m == spot; }) >=
          29);
  }

  const Scenario route = route_scenario(std::vector<TimedPoint>{{5, {1, 1}}, {9, {3, 1}}, {10, {3, 2}}});
  CHECK(route.truth(4.9).empty());
  CHECK(distance(route.truth(6).at(0).position_m, {1.5, 1}) < 1e-9);
  CHECK(distance(route.truth(9.5).at(0).position_m, {3, 1.5}) < 1e-9);
  CHECK(route.truth(10.1).empty());

  CHECK_THROWS_AS(make_scenario(home, {.name = "party"}), UsageError);
  CHECK_THROWS_AS(make_scenario(home, {.people = 5}), UsageError);
}

TEST_CASE("every scenario plays on sites at the limits", "[scenario]") {
  const Site in_line{.nodes = {{1, {0, 0}}, {2, {4, 0}}}};
  const Site sliver{.nodes = {{1, {0, 0}}, {2, {0.2, 0}}, {3, {0.1, 0.05}}}};
  for (const Site& site : {in_line, sliver, random_site(3, 1, 4), random_site(kMaxNodes, 16, kMaxAreaM2)}) {
    const Home home = make_home(site);
    for (const ScenarioKind& kind : scenario_kinds()) {
      const Scenario scenario = make_scenario(home, {.name = std::string(kind.name), .seconds = 0.5});
      const std::vector<Column> columns = simulate_columns(home, scenario);
      CHECK((scenario.outages.empty() ? columns.size() == 173 : columns.back().t_s > 0.49));
    }
  }
}

}  // namespace rftrack
