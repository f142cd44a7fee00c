#include "analysis/simulation/scenario.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/suggest.h"
#include "base/text.h"

namespace rftrack {
namespace {

constexpr double kHourS = 3600;
constexpr double kDayS = 24 * kHourS;
constexpr uint64_t kScenarioStream = 3;

constexpr std::array<ScenarioKind, 6> kKinds{{
    {"walk", "15 s empty, then walking with pauses, then 20 s empty (215 s)"},
    {"empty", "nobody comes (120 s)"},
    {"cold", "as walk, but people are there from the start (215 s)"},
    {"evening", "walking, a long sit, moved furniture, a dead node, leaving (900 s)"},
    {"day", "hours at home, hours away and a night's sleep, day after day (86400 s)"},
    {"guided", "one person walks from spot to spot and stands 3 s on each (as long as that takes)"},
}};

/// Writes the named scenarios.
class Playwright {
 public:
  Playwright(const Home& home, const ScenarioOptions& options)
      : home_(home), options_(options), random_(options.seed, kScenarioStream) {}

  Scenario write() {
    const std::string& name = options_.name;
    if (name == "walk" || name == "cold") {
      walk(options_.seconds.value_or(215), name == "cold");
    } else if (name == "empty") {
      scenario_.seconds = options_.seconds.value_or(120);
    } else if (name == "evening") {
      evening(options_.seconds.value_or(900));
    } else if (name == "day") {
      days(options_.seconds.value_or(kDayS));
    } else if (name == "guided") {
      guided();
    } else {
      std::vector<std::string_view> names(kKinds.size());
      std::transform(kKinds.begin(), kKinds.end(), names.begin(),
                     [](ScenarioKind kind) { return kind.name; });
      throw UsageError("there is no scenario {}; {}", quote_text(name), suggest(name, names));
    }
    return std::move(scenario_);
  }

 private:
  Point spot() { return home_.random_spot_m(random_); }
  Point entrance() { return home_.entrances_m[random_.index(home_.entrances_m.size())]; }
  double pace_m_s() { return random_.uniform(0.5, 1.1); }

  /// Walks about with pauses, and stops within a few seconds of `until_s`.
  void wander(Visit& visit, double until_s) {
    while (visit.end_s() < until_s - 1) {
      const double pace = pace_m_s();
      const Point ahead = spot() - visit.end_m();
      const double reach_m = pace * (until_s - visit.end_s());
      const Point target = visit.end_m() + std::min(1.0, reach_m / std::max(norm(ahead), 1e-9)) * ahead;
      if (norm(ahead) < 1 || random_.chance(0.35)) {
        visit.walk_to(target, pace);
        visit.stand(std::min(random_.uniform(1, 5), until_s - visit.end_s()));
      } else if (reach_m < norm(ahead)) {
        visit.walk_to(target, pace);
      } else {
        visit.walk_past(target, pace);
      }
    }
  }

  /// Wanders, and is out of the door at about `gone_s`.
  void wander_and_leave(Visit& visit, double gone_s) {
    const Point door = entrance();
    wander(visit, gone_s - 1 - 0.6 * distance(home_.walls_m.low, home_.walls_m.high));
    visit.walk_to(door, 1);
  }

  /// Sits or sleeps at a place, shifting now and then.
  void settle(Visit& visit, Point place_m, Posture posture, double until_s) {
    const bool asleep = posture == Posture::kSleeping;
    visit.walk_to(place_m, pace_m_s());
    for (;;) {
      const double still_s = asleep ? random_.uniform(600, 3000) : random_.uniform(20, 180);
      if (visit.end_s() + still_s + 2 > until_s) break;
      visit.rest(still_s, posture).shift_to(place_m + (asleep ? 0.12 : 0.04) * random_.direction());
    }
    visit.rest(until_s - visit.end_s(), posture);
  }

  /// Goes up to a piece of furniture and leaves it 0.4 m from its usual place.
  void move(Visit& visit, int piece) {
    const Point usual = home_.furniture[piece].position_m;
    visit.walk_to(usual + 0.3 * random_.direction(), pace_m_s()).stand(1);
    scenario_.moves.push_back({visit.end_s(), piece, usual + 0.4 * random_.direction()});
    visit.stand(1);
  }

  int any_door() { return random_.index(Home::kDoors); }

  /// One that can be reached, or else a door.
  int any_piece() {
    for (int attempt = 0; attempt < 20; ++attempt) {
      const int piece = Home::kDoors + random_.index(home_.furniture.size() - Home::kDoors);
      if (signed_distance_m(home_.floor_m, home_.furniture[piece].position_m) < -0.3) return piece;
    }
    return any_door();
  }

  /// Goes up to where `host` is at present, and stays a little.
  void meet(Visit& visit, const Visit& host) {
    const Point there = host.pose(visit.end_s() + 5).position_m;
    const Point back = visit.end_m() - there;
    visit.walk_to(there + std::min(1.0, 0.5 / std::max(norm(back), 1e-9)) * back, pace_m_s());
    visit.stand(random_.uniform(3, 8));
  }

  void kill_a_node(double from_s, double seconds) {
    const Node& node = home_.site.nodes[random_.index(home_.site.nodes.size())];
    scenario_.outages.push_back({node.id, from_s, from_s + seconds});
  }

  void walk(double seconds, bool cold) {
    scenario_.seconds = seconds;
    const double first_s = std::min(15.0, 0.25 * seconds);
    const double last_s = seconds - std::min(20.0, 0.1 * seconds);
    const double stagger_s = std::min(15.0, 0.06 * seconds);
    for (int person = 0; person < options_.people; ++person) {
      Visit visit = cold ? Visit(0, spot()) : Visit(first_s + person * stagger_s, entrance());
      wander_and_leave(visit, last_s - person * stagger_s);
      scenario_.visits.push_back(std::move(visit));
    }
  }

  void evening(double seconds) {
    scenario_.seconds = seconds;
    for (int person = 0; person < options_.people; ++person) {
      const double late_s = 0.03 * person * seconds;
      Visit visit(0.035 * seconds + late_s, entrance());
      wander(visit, 0.13 * seconds + 2 * late_s);
      if (person > 0) meet(visit, scenario_.visits.front());
      settle(visit, home_.seats_m[person], Posture::kSitting, 0.6 * seconds - 3 * late_s);
      wander(visit, 0.64 * seconds - 3 * late_s);
      if (person == 0) {
        for (const int piece : {any_piece(), any_piece(), any_door()}) move(visit, piece);
      }
      wander_and_leave(visit, 0.8 * seconds - late_s);
      scenario_.visits.push_back(std::move(visit));
    }
    kill_a_node(0.71 * seconds, 0.18 * seconds);
  }

  /// Long sits between errands, until shortly before `until_s`.
  void live(Visit& visit, int person, double until_s, const Visit* host) {
    while (visit.end_s() < until_s - 300) {
      wander(visit, visit.end_s() + random_.uniform(20, 150));
      if (random_.chance(0.2)) move(visit, random_.chance(0.75) ? any_door() : any_piece());
      if (host != nullptr && random_.chance(0.3)) meet(visit, *host);
      const Point seat = home_.seats_m[options_.people == 1 ? random_.index(home_.seats_m.size()) : person];
      settle(visit, seat, Posture::kSitting,
             std::min(visit.end_s() + random_.uniform(120, 3000), until_s - 60));
    }
  }

  /// Each day starts at 17:00 in an empty home: evening, bed at 23:00, up at 07:00, out by 08:30,
  /// and back for an hour at noon.
  void days(double seconds) {
    scenario_.seconds = seconds;
    for (int day = 0; day * kDayS < seconds; ++day) {
      const auto about = [&](double hours) { return day * kDayS + hours * kHourS + random_.uniform(0, 900); };
      const size_t first = scenario_.visits.size();
      for (int person = 0; person < options_.people; ++person) {
        const Visit* host = person > 0 ? &scenario_.visits[first] : nullptr;
        Visit visit(person == 0 ? day * kDayS + 120 : about(0.1), entrance());
        live(visit, person, about(6), host);
        settle(visit, home_.beds_m[person], Posture::kSleeping, about(14));
        live(visit, person, about(15.2), host);
        wander_and_leave(visit, visit.end_s() + 60);
        scenario_.visits.push_back(std::move(visit));
      }
      if (options_.people > 0) {
        Visit lunch(about(19), entrance());
        live(lunch, 0, about(20), nullptr);
        wander_and_leave(lunch, lunch.end_s() + 60);
        scenario_.visits.push_back(std::move(lunch));
      }
      const double outage_s = random_.uniform(120, 1800);
      kill_a_node(about(random_.uniform(1, 23)), outage_s);
    }
  }

  /// Spots about 1.5 m apart, row by row and back and forth.
  std::vector<Point> spots_all_over() const {
    const Point size = home_.walls_m.high - home_.walls_m.low;
    const int columns = std::max(2, static_cast<int>(size.x / 1.5));
    const int rows = std::max(2, static_cast<int>(size.y / 1.5));
    std::vector<Point> spots;
    for (int row = 0; row < rows; ++row) {
      for (int step = 0; step < columns; ++step) {
        const int column = row % 2 == 0 ? step : columns - 1 - step;
        const Point at =
            home_.walls_m.low + Point{size.x * (column + 0.5) / columns, size.y * (row + 0.5) / rows};
        if (signed_distance_m(home_.floor_m, at) < 0) spots.push_back(at);
      }
    }
    return spots;
  }

  void guided() {
    Visit visit(15, entrance());
    for (const Point at : options_.spots_m.empty() ? spots_all_over() : options_.spots_m) {
      visit.walk_to(at).stand(3);
    }
    visit.walk_to(entrance());
    scenario_.seconds = options_.seconds.value_or(std::min(visit.end_s() + 20, kMaxSimulatedSeconds));
    if (options_.people > 0) scenario_.visits.push_back(std::move(visit));
  }

  const Home& home_;
  const ScenarioOptions& options_;
  SeededRandom random_;
  Scenario scenario_;
};

}  // namespace

std::vector<Person> Scenario::truth(double t_s) const {
  std::vector<Person> people;
  for (size_t visit = 0; visit < visits.size(); ++visit) {
    if (t_s < visits[visit].start_s() || t_s > visits[visit].end_s()) continue;
    const Pose pose = visits[visit].pose(t_s);
    people.push_back({static_cast<int>(visit) + 1, pose.position_m, pose.velocity_m_s});
  }
  return people;
}

Track Scenario::truth() const {
  Track rows;
  for (int tick = 0; tick / 10.0 < seconds; ++tick) append_people(rows, tick / 10.0, truth(tick / 10.0));
  return rows;
}

std::vector<TimedPoint> Scenario::path() const {
  std::vector<TimedPoint> points;
  for (int tick = 0; tick / 10.0 < seconds; ++tick) {
    const std::vector<Person> people = truth(tick / 10.0);
    if (people.size() == 1) points.push_back({tick / 10.0, people.front().position_m});
  }
  return points;
}

std::span<const ScenarioKind> scenario_kinds() {
  return kKinds;
}

Scenario make_scenario(const Home& home, const ScenarioOptions& options) {
  if (options.people < 0 || options.people > kMaxSimulatedPeople) {
    throw UsageError("a simulation has 0 to {} people", kMaxSimulatedPeople);
  }
  if (options.seconds && !(*options.seconds > 0 && *options.seconds <= kMaxSimulatedSeconds)) {
    throw UsageError("a simulation lasts more than 0 and at most {:.0f} seconds", kMaxSimulatedSeconds);
  }
  if (options.name == "guided" && options.people > 1) throw UsageError("a guided walk has one person");
  return Playwright(home, options).write();
}

Scenario route_scenario(std::span<const TimedPoint> route) {
  if (route.empty() || route.front().t_s < 0 || route.back().t_s > kMaxSimulatedSeconds) {
    throw Error("a route's times run from 0 to at most {:.0f}; count them in seconds from the start",
                kMaxSimulatedSeconds);
  }
  Visit visit(route.front().t_s, route.front().position_m);
  for (const TimedPoint& point : route) visit.arrive_at(point.t_s, point.position_m);
  return {route.back().t_s + 20, {visit}};
}

}  // namespace rftrack
