#include "layout/test_walk.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/building/storey.h"

namespace rftrack {
namespace {

constexpr double kErrorM = 1;        ///< On each axis: an untrained tracker's error, and the user's own.
constexpr double kLostM = 2.5;       ///< Any error past this is about as likely, since a tracker can be lost.
constexpr double kOddsToDecide = 3;  ///< The log of 20 to 1, against the next best.
constexpr int kLeastStops = 3;
constexpr int kStopsToGiveUp = 4;
constexpr size_t kMostStops = 8;
constexpr double kCornerShare = 0.2;  ///< Of the way across a floor.

/// One of the eight symmetries of a square, stretched to the box round the nodes. It takes a true place to
/// where the site's coordinates put it: first x and y change places, and then each is flipped.
struct Turn {
  bool transposed;
  bool flips_x;
  bool flips_y;
  std::string_view words;
  bool reverses_floors = false;
};

constexpr std::array<Turn, 8> kFlatTurns{{
    {false, false, false, ""},
    {false, true, false, "mirrored left to right"},
    {false, false, true, "mirrored top to bottom"},
    {false, true, true, "turned half way round"},
    {true, true, false, "turned a quarter anticlockwise"},
    {true, false, true, "turned a quarter clockwise"},
    {true, false, false, "mirrored, with x and y exchanged"},
    {true, true, true, "mirrored along a diagonal"},
}};

class Turns {
 public:
  explicit Turns(const Site& site) : floors_(site.storeys()), all_(kFlatTurns.begin(), kFlatTurns.end()) {
    const auto [low, high] = site.bounds_m();
    middle_m_ = 0.5 * (low + high);
    aspect_ = std::max(high.x - low.x, kErrorM) / std::max(high.y - low.y, kErrorM);
    if (floors_.size() < 2) return;
    for (Turn turn : kFlatTurns) {
      turn.reverses_floors = true;
      all_.push_back(turn);
    }
  }

  /// The first changes nothing.
  const std::vector<Turn>& all() const { return all_; }

  /// The true place of one in the site's coordinates.
  Place undo(const Turn& turn, Place place) const {
    Point off_m = place.position_m - middle_m_;
    off_m = {turn.flips_x ? -off_m.x : off_m.x, turn.flips_y ? -off_m.y : off_m.y};
    if (turn.transposed) off_m = {off_m.y * aspect_, off_m.x / aspect_};
    const auto floor = std::ranges::find(floors_, place.floor, &Floor::number);
    if (turn.reverses_floors && floor != floors_.end())
      place.floor = floors_.rbegin()[floor - floors_.begin()].number;
    return {middle_m_ + off_m, place.floor};
  }

 private:
  std::vector<Floor> floors_;
  std::vector<Turn> all_;
  Point middle_m_;
  double aspect_ = 1;
};

double apart_m(Place a, Place b) {
  return a.floor == b.floor ? distance(a.position_m, b.position_m) : INFINITY;
}

double log_likelihood(double error_m) {
  const auto normal = [](double off_m) { return std::exp(-off_m * off_m / (2 * kErrorM * kErrorM)); };
  return std::log(normal(error_m) + normal(kLostM));
}

/// The median place on the median floor.
Place typical_place(std::vector<Place> seen) {
  const auto median = [&](auto value_of) {
    const auto middle = seen.begin() + std::ssize(seen) / 2;
    std::ranges::nth_element(seen, middle, {}, value_of);
    return value_of(*middle);
  };
  const int floor = median([](Place place) { return place.floor; });
  std::erase_if(seen, [floor](Place place) { return place.floor != floor; });
  return {{median([](Place place) { return place.position_m.x; }),
           median([](Place place) { return place.position_m.y; })},
          floor};
}

/// The centre of its box, unless that is near an edge or outside, as in an L.
Point middle_of(const Polygon& polygon_m) {
  constexpr int kSteps = 10;
  const auto [low, high] = building::box_round(polygon_m);
  Point best_m = 0.5 * (low + high);
  for (int row = 1; row < kSteps; ++row) {
    for (int column = 1; column < kSteps; ++column) {
      const Point at_m{std::lerp(low.x, high.x, 1.0 * column / kSteps),
                       std::lerp(low.y, high.y, 1.0 * row / kSteps)};
      if (signed_distance_m(polygon_m, at_m) < signed_distance_m(polygon_m, best_m) - 0.1) best_m = at_m;
    }
  }
  return best_m;
}

std::vector<TestStop> possible_stops(const Site& site) {
  std::vector<TestStop> stops;
  for (const Floor& floor : site.storeys()) {
    const bool has_rooms = site.has_rooms(floor.number);
    std::vector<Zone> zones = site.zones;
    std::erase_if(zones, [&](const Zone& zone) {
      return zone.floor != floor.number || zone.exclude || (has_rooms && !zone.room);
    });
    for (const Zone& zone : zones) stops.push_back({zone.name, {middle_of(zone.polygon_m), floor.number}});
    if (std::ssize(zones) >= kStopsToGiveUp) continue;
    const Box box_m = building::node_box_m(site, floor.number);
    for (const Point corner_m : building::corners(box_m)) {
      const Point at_m = corner_m + kCornerShare * (box_m.low + box_m.high - 2 * corner_m);
      const auto holds_it = [&](const Zone& zone) { return signed_distance_m(zone.polygon_m, at_m) < 0; };
      if (!has_rooms || std::ranges::any_of(zones, holds_it)) stops.push_back({"", {at_m, floor.number}});
    }
  }
  return stops;
}

std::string describe(const Turn& turn) {
  if (turn.words.empty()) return "their floors are in reverse order";
  return fmt::format("they are {} on the plan{}", turn.words,
                     turn.reverses_floors ? ", and their floors are in reverse order" : "");
}

}  // namespace

std::vector<TestStop> test_stops(const Site& site) {
  if (site.nodes.empty()) return {};
  const Turns turns(site);
  std::vector<TestStop> left = possible_stops(site);
  std::vector<TestStop> chosen;
  // The odds that each other turn would still have after a faultless walk.
  std::vector<double> odds(turns.all().size(), 1);
  odds.front() = 0;
  const auto odds_after = [&](const TestStop& stop, size_t turn) {
    const double off_m = apart_m(stop.place, turns.undo(turns.all()[turn], stop.place));
    return odds[turn] * std::exp(log_likelihood(off_m) - log_likelihood(0));
  };
  while (!left.empty() && chosen.size() < kMostStops) {
    const auto best = std::ranges::min_element(left, {}, [&](const TestStop& stop) {
      double sum = 0;
      for (size_t turn = 0; turn < odds.size(); ++turn) sum += odds_after(stop, turn);
      return sum;
    });
    for (size_t turn = 0; turn < odds.size(); ++turn) odds[turn] = odds_after(*best, turn);
    chosen.push_back(std::move(*best));
    left.erase(best);
  }
  return chosen;
}

std::string_view verdict_name(TestWalkVerdict verdict) {
  constexpr std::array<std::string_view, 4> kNames{"undecided", "matches", "turned", "mismatch"};
  return kNames.at(static_cast<size_t>(verdict));
}

TestWalkResult judge_test_walk(const Site& site, std::span<const TestStop> stops) {
  const auto seen_stops =
      std::ranges::count_if(stops, [](const TestStop& stop) { return !stop.seen.empty(); });
  if (site.nodes.empty() || seen_stops < kLeastStops) {
    return {.message = fmt::format("You have been seen at {} of the {} stops that it takes.", seen_stops,
                                   kLeastStops)};
  }

  struct Account {
    Turn turn;
    double log_likelihood = 0;
    int fitting_stops = 0;
  };
  const Turns turns(site);
  std::vector<Account> accounts;
  for (const Turn& turn : turns.all()) accounts.push_back({turn});
  for (const TestStop& stop : stops) {
    if (stop.seen.empty()) continue;
    const Place seen = typical_place(stop.seen);
    for (Account& account : accounts) {
      const double error_m = apart_m(stop.place, turns.undo(account.turn, seen));
      account.log_likelihood += log_likelihood(error_m);
      account.fitting_stops += error_m < kLostM;
    }
  }
  std::ranges::stable_sort(accounts, std::greater(), &Account::log_likelihood);
  const Account& best = accounts.front();

  const bool most_fit = 4 * best.fitting_stops >= 3 * seen_stops;
  if (!most_fit && seen_stops >= kStopsToGiveUp) {
    return {TestWalkVerdict::kMismatch,
            "You were seen away from where you stood. Check the plan's scale and the nodes' places."};
  }
  if (!most_fit || best.log_likelihood - accounts[1].log_likelihood < kOddsToDecide)
    return {.message = "These stops do not show which way round the plan is. Try one nearer a corner."};
  if (best.turn.words.empty() && !best.turn.reverses_floors)
    return {TestWalkVerdict::kMatches, "You were seen where you stood, so the plan is the right way round."};

  TestWalkResult result{TestWalkVerdict::kTurned,
                        fmt::format("The nodes are drawn the wrong way round: {}.", describe(best.turn)),
                        site.nodes};
  for (Node& node : result.corrected_nodes) {
    const Place place = turns.undo(best.turn, {node.position_m, node.floor});
    node.position_m = place.position_m;
    node.floor = place.floor;
  }
  return result;
}

}  // namespace rftrack
