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

constexpr std::array<ScenarioKind, 10> kKinds{{
    {"walk", "15 s empty, then walking with pauses, then 20 s empty (215 s)"},
    {"empty", "nobody comes (120 s)"},
    {"cold", "as walk, but people are there from the start (215 s)"},
    {"evening", "walking, a long sit, moved furniture, a dead node, leaving (900 s)"},
    {"day", "hours at home, hours away and a night's sleep, day after day (86400 s)"},
    {"guided", "one person walks from spot to spot and stands 3 s on each (as long as that takes)"},
    {"neighbour", "nobody is home; someone walks and lingers just beyond the outer wall (300 s)"},
    {"night", "walking, sleeping side by side in a bed by a wall, leaving (900 s)"},
    {"asleep", "as night, but they are in bed from the start (900 s)"},
    {"dog", "a short visit, and then a dog has the home to itself (600 s)"},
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
    } else if (name == "neighbour") {
      neighbour(options_.seconds.value_or(300));
    } else if (name == "night" || name == "asleep") {
      night(options_.seconds.value_or(900), name == "asleep");
    } else if (name == "dog") {
      dog(options_.seconds.value_or(600));
    } else {
      std::vector<std::string_view> names(kKinds.size());
      std::transform(kKinds.begin(), kKinds.end(), names.begin(),
                     [](ScenarioKind kind) { return kind.name; });
      throw UsageError("there is no scenario {}; {}", quote_text(name), suggest(name, names));
    }
    return std::move(scenario_);
  }

 private:
  Point spot() { return home_.random_spot_m(random_, home_.entrance_floor); }
  Place downstairs(Point at_m) const { return {at_m, home_.entrance_floor}; }
  Visit arrive(double t_s, Point at_m) const { return {t_s, at_m, home_.entrance_floor}; }
  void go(Visit& visit, Place target, double speed_m_s) const { home_.walk(visit, target, speed_m_s); }

  /// Moves a place out of a wall.
  Place reachable(Point at_m, int floor) const {
    return {home_.structure ? home_.structure->storey(floor).nearest_indoors_m(at_m, 0.3, 1) : at_m, floor};
  }

  Point entrance() { return home_.entrances_m[random_.index(home_.entrances_m.size())]; }
  double pace_m_s() { return random_.uniform(0.5, 1.1); }

  double walking_s(Place from, Place to, double speed_m_s) const {
    Visit trial(0, from.position_m, from.floor);
    return home_.walk(trial, to, speed_m_s).end_s();
  }

  /// Goes to a spot, now and then on another floor, if that leaves time to reach `finish` by `until_s`.
  bool try_an_errand(Visit& visit, double until_s, std::optional<Place> finish) {
    constexpr double kAmpleS = 300;
    const std::vector<building::Storey>& storeys = home_.structure->storeys();
    const int floor =
        random_.chance(0.4) ? storeys[random_.index(storeys.size())].floor.number : visit.end().floor;
    const Place target{home_.random_spot_m(random_, floor), floor};
    const double pace = pace_m_s();
    const bool near = distance(target.position_m, visit.end_m()) < 1;
    const double pause_s = near || random_.chance(0.35) ? random_.uniform(1, 5) : 0;
    const double left_s = until_s - visit.end_s() - pause_s;
    if (left_s < kAmpleS &&
        walking_s(visit.end(), target, pace) + (finish ? walking_s(target, *finish, 1) : 0) > left_s)
      return false;
    home_.walk(visit, target, pace).stand(pause_s);
    return true;
  }

  void wander_through_doors(Visit& visit, double until_s, std::optional<Place> finish = {}) {
    for (int refusals = 0; refusals < 8;) refusals = try_an_errand(visit, until_s, finish) ? 0 : refusals + 1;
    visit.stand(until_s - visit.end_s() - (finish ? walking_s(visit.end(), *finish, 1) : 0));
  }

  /// Walks about with pauses, and stops within a few seconds of `until_s`.
  void wander(Visit& visit, double until_s) {
    if (home_.structure) return wander_through_doors(visit, until_s);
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
    const Place door = downstairs(entrance());
    if (home_.structure) {
      wander_through_doors(visit, gone_s, door);
    } else {
      wander(visit, gone_s - 1 - 0.6 * distance(home_.walls_m.low, home_.walls_m.high));
    }
    go(visit, door, 1);
  }

  /// Sits or sleeps at a place, shifting now and then.
  void settle(Visit& visit, Point place_m, Posture posture, double until_s) {
    const bool asleep = posture == Posture::kSleeping;
    go(visit, {place_m, asleep ? home_.bed_floor : home_.entrance_floor}, pace_m_s());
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
    const double pace = pace_m_s();
    go(visit, reachable(usual + 0.3 * random_.direction(), home_.furniture[piece].floor), pace);
    visit.stand(1);
    scenario_.moves.push_back({visit.end_s(), piece, usual + 0.4 * random_.direction()});
    visit.stand(1);
  }

  int any_door() { return random_.index(Home::kDoors); }

  /// One that can be reached, or else a door.
  int any_piece() {
    for (int attempt = 0; attempt < 20; ++attempt) {
      const int piece = Home::kDoors + random_.index(home_.furniture.size() - Home::kDoors);
      if (home_.structure || signed_distance_m(home_.floor_m, home_.furniture[piece].position_m) < -0.3)
        return piece;
    }
    return any_door();
  }

  /// Goes up to where `host` is at present, and stays a little.
  void meet(Visit& visit, const Visit& host) {
    const Pose pose = host.pose(visit.end_s() + 5);
    const Point there = pose.position_m;
    const Point back = visit.end_m() - there;
    go(visit, reachable(there + std::min(1.0, 0.5 / std::max(norm(back), 1e-9)) * back, pose.floor),
       pace_m_s());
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
      Visit visit = cold ? arrive(0, spot()) : arrive(first_s + person * stagger_s, entrance());
      wander_and_leave(visit, last_s - person * stagger_s);
      scenario_.visits.push_back(std::move(visit));
    }
  }

  void evening(double seconds) {
    scenario_.seconds = seconds;
    for (int person = 0; person < options_.people; ++person) {
      const double late_s = 0.03 * person * seconds;
      Visit visit = arrive(0.035 * seconds + late_s, entrance());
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

  /// The first two people share the bed by the wall.
  Point bed_m(int person) const {
    return person < 2 ? home_.bed_by_wall(person).position_m : home_.beds_m[person];
  }

  void night(double seconds, bool asleep) {
    scenario_.seconds = seconds;
    for (int person = 0; person < options_.people; ++person) {
      const double late_s = 0.04 * person * seconds;
      Visit visit =
          asleep ? Visit(0, bed_m(person), home_.bed_floor) : arrive(0.03 * seconds + late_s, entrance());
      if (asleep) {
        visit.sleep(0.75 * seconds - 2 * late_s);
      } else {
        wander(visit, 0.1 * seconds + 2 * late_s);
        settle(visit, bed_m(person), Posture::kSleeping, 0.75 * seconds - 2 * late_s);
      }
      wander_and_leave(visit, 0.85 * seconds - late_s);
      scenario_.visits.push_back(std::move(visit));
    }
  }

  void dog(double seconds) {
    walk(0.25 * seconds, false);
    scenario_.seconds = seconds;
    Visit dog = arrive(0, home_.seats_m.back()).sit(0.25 * seconds);
    while (dog.end_s() < seconds) home_.walk(dog, downstairs(spot()), pace_m_s()).sit(random_.uniform(3, 30));
    scenario_.dogs.push_back(std::move(dog));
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
        const Point door = entrance();
        Visit visit = arrive(person == 0 ? day * kDayS + 120 : about(0.1), door);
        live(visit, person, about(6), host);
        settle(visit, bed_m(person), Posture::kSleeping, about(14));
        live(visit, person, about(15.2), host);
        wander_and_leave(visit, visit.end_s() + 60);
        scenario_.visits.push_back(std::move(visit));
      }
      if (options_.people > 0) {
        const Point door = entrance();
        Visit lunch = arrive(about(19), door);
        live(lunch, 0, about(20), nullptr);
        wander_and_leave(lunch, lunch.end_s() + 60);
        scenario_.visits.push_back(std::move(lunch));
      }
      const double outage_s = random_.uniform(120, 1800);
      kill_a_node(about(random_.uniform(1, 23)), outage_s);
    }
  }

  /// The spots of a grid over the box that `keep` accepts: about 1.5 m apart, row by row and back and forth.
  template <typename Keep>
  static void add_grid(std::vector<Place>& spots, const Box& box_m, int floor, int fewest, Keep keep) {
    const Point size = box_m.high - box_m.low;
    const int columns = std::max(fewest, static_cast<int>(size.x / 1.5));
    const int rows = std::max(fewest, static_cast<int>(size.y / 1.5));
    for (int row = 0; row < rows; ++row) {
      for (int step = 0; step < columns; ++step) {
        const int column = row % 2 == 0 ? step : columns - 1 - step;
        const Point at = box_m.low + Point{size.x * (column + 0.5) / columns, size.y * (row + 0.5) / rows};
        if (keep(at)) spots.push_back({at, floor});
      }
    }
  }

  std::vector<Place> guided_spots() const {
    std::vector<Place> spots;
    for (const Point at : options_.spots_m) spots.push_back(downstairs(at));
    if (!spots.empty()) return spots;
    if (!home_.structure) {
      add_grid(spots, home_.walls_m, 0, 2,
               [&](Point at) { return signed_distance_m(home_.floor_m, at) < 0; });
      return spots;
    }
    for (const building::Storey& storey : home_.structure->storeys()) {
      for (const Polygon& room_m : storey.rooms_m) {
        const auto [low, high] = building::box_round(room_m);
        const Box near_m{{std::max(low.x, storey.box_m.low.x), std::max(low.y, storey.box_m.low.y)},
                         {std::min(high.x, storey.box_m.high.x), std::min(high.y, storey.box_m.high.y)}};
        add_grid(spots, near_m, storey.floor.number, 1,
                 [&](Point at) { return signed_distance_m(room_m, at) < -0.3; });
      }
    }
    return spots;
  }

  void guided() {
    Visit visit = arrive(15, entrance());
    for (const Place& at : guided_spots()) home_.walk(visit, at).stand(3);
    home_.walk(visit, downstairs(entrance()));
    scenario_.seconds = options_.seconds.value_or(std::min(visit.end_s() + 20, kMaxSimulatedSeconds));
    if (options_.people > 0) scenario_.visits.push_back(std::move(visit));
  }

  /// A place 0.5 to 1.2 m outside one side of the home; beside the wall itself, where the home is an L.
  Point beyond_wall_m(size_t side) {
    const Polygon corners_m = building::corners(home_.walls_m);
    const Point along = corners_m[(side + 1) % 4] - corners_m[side];
    const Point outward = 1 / norm(along) * Point{along.y, -along.x};
    Point wall_m;
    for (int attempt = 0; attempt < 20; ++attempt) {
      wall_m = corners_m[side] + random_.uniform() * along;
      if (!home_.structure || home_.structure->storey(home_.entrance_floor).depth_m(wall_m) > -0.5) break;
    }
    return wall_m + random_.uniform(0.35, 1.05) * outward;
  }

  void neighbour(double seconds) {
    scenario_.seconds = seconds;
    const size_t side = random_.index(4);
    const double gone_s = seconds - std::min(20.0, 0.1 * seconds);
    for (int person = 0; person < options_.people; ++person) {
      Visit visit = arrive(std::min(15.0, 0.25 * seconds), beyond_wall_m(side));
      while (visit.end_s() < gone_s) {
        const Point target_m = beyond_wall_m(side);
        visit.walk_along({&target_m, 1}, pace_m_s());
        const double pause_s = random_.chance(0.4) ? random_.uniform(10, 40) : 1;
        visit.stand(std::min(pause_s, gone_s + 0.1 - visit.end_s()));
      }
      scenario_.neighbours.push_back(std::move(visit));
    }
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
    people.push_back({static_cast<int>(visit) + 1, pose.position_m, pose.velocity_m_s, {}, pose.floor});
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
    if (people.size() == 1) points.push_back({tick / 10.0, people.front().position_m, people.front().floor});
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
  Visit visit(route.front().t_s, route.front().position_m, route.front().floor);
  for (const TimedPoint& point : route) visit.arrive_at(point.t_s, point.position_m, point.floor);
  return {route.back().t_s + 20, {visit}};
}

}  // namespace rftrack
