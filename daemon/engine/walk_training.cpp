#include "engine/walk_training.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "engine/engine.h"
#include "tracker/learning/route.h"
#include "tracker/learning/train_auto.h"
#include "tracker/learning/walk_order.h"

namespace rftrack {
namespace {

constexpr double kStepS = 0.1;
constexpr double kMissM = 3;  // The most that one estimate can cost, and the cost of finding nobody.

/// A leg is taken to be straight unless it crosses a wall, changes floor, is long, or is slow enough to have
/// gone round something.
bool is_straight(const Site& site, const TimedPoint& from, const TimedPoint& to) {
  constexpr double kLongestM = 3;
  constexpr double kHesitationS = 3;
  constexpr double kSlowestMPerS = 0.5;
  if (!is_in_the_open(site, {from.position_m, from.floor}, {to.position_m, to.floor})) return false;
  const double length_m = distance(from.position_m, to.position_m);
  return length_m < kLongestM && to.t_s - from.t_s < kHesitationS + length_m / kSlowestMPerS;
}

/// Arrival and departure for each visited spot of one kind.
std::vector<TimedPoint> route_of(std::span<const Spot> spots, bool held_out) {
  std::vector<TimedPoint> route;
  for (const Spot& spot : spots) {
    if (!spot.arrived_s || spot.held_out != held_out) continue;
    route.push_back({*spot.arrived_s, spot.position_m, spot.floor});
    route.push_back({*spot.arrived_s + kStayS, spot.position_m, spot.floor});
  }
  return route;
}

/// Tracks the whole walk, so that the filter has settled, and scores the stays of `route`.
double rms_error_m(const WalkRecord& record, std::shared_ptr<const StoredModel> model,
                   const std::vector<TimedPoint>& route, const Progress& progress) {
  Site site = record.site;
  site.tracker.learn = false;
  Knowledge known = record.known;
  known.model = std::move(model);
  Engine engine(site, known);
  double sum_m2 = 0;
  int samples = 0;
  double next_s = 0;
  size_t arrival = 0;
  for (size_t index = 0; index < record.columns.size(); ++index) {
    const Column& column = record.columns[index];
    engine.step(column);
    if (column.now_s < next_s) continue;
    next_s = column.now_s + kStepS;
    progress(static_cast<double>(index) / static_cast<double>(record.columns.size()));
    while (arrival < route.size() && column.now_s > route[arrival + 1].t_s) arrival += 2;
    if (arrival == route.size()) break;
    if (column.now_s < route[arrival].t_s) continue;
    sum_m2 += mean_square_error_m2(engine.people(), {route[arrival].position_m, route[arrival].floor});
    ++samples;
  }
  if (samples == 0) throw Error("No radio data arrived while you stood at the last spots.");
  return std::sqrt(sum_m2 / samples);
}

}  // namespace

std::vector<TimedPoint> label_walk(const Site& site, const std::vector<TimedPoint>& route,
                                   const std::vector<TimedPoint>& aligned) {
  std::vector<TimedPoint> truth;
  for (size_t arrival = 0; arrival < route.size(); arrival += 2) {
    const TimedPoint& here = route[arrival];
    if (arrival > 0 && is_straight(site, route[arrival - 1], here)) {
      for (const TimedPoint& point : aligned) {
        if (point.t_s > route[arrival - 1].t_s && point.t_s < here.t_s)
          truth.push_back({point.t_s, point.position_m, here.floor});
      }
    }
    for (int step = 0; step * kStepS < kStayS; ++step)
      truth.push_back({here.t_s + step * kStepS, here.position_m, here.floor});
  }
  return truth;
}

double mean_square_error_m2(const std::vector<Person>& people, Place truth) {
  if (people.empty()) return kMissM * kMissM;
  double sum_m2 = 0;
  for (const Person& person : people) {
    const double error_m =
        person.floor == truth.floor ? distance(person.position_m, truth.position_m) : kMissM;
    sum_m2 += std::pow(std::min(kMissM, error_m), 2);
  }
  return sum_m2 / static_cast<double>(people.size());
}

WalkResult train_on_walk(const WalkRecord& record, const Progress& progress) {
  const auto part = [&progress](double from, double to) -> Progress {
    return [&progress, from, to](double share) { progress(from + share * (to - from)); };
  };
  const std::vector<TimedPoint> route = route_of(record.spots, false);
  Walk walk{.baseline = record.known.baseline};
  walk.columns.assign(
      record.columns.begin(),
      std::partition_point(record.columns.begin(), record.columns.end(),
                           [&](const Column& column) { return column.t_s <= route.back().t_s; }));
  walk.truth = label_walk(record.site, route, align_route(record.site, walk.columns, route, walk.baseline));

  WalkResult result;
  result.model = std::make_shared<const StoredModel>(train_auto(record.site, {&walk, 1}, part(0.1, 0.6)));
  const std::vector<TimedPoint> checks = route_of(record.spots, true);
  result.before_m = rms_error_m(record, record.known.model, checks, part(0.6, 0.8));
  result.after_m = rms_error_m(record, result.model, checks, part(0.8, 1));
  return result;
}

}  // namespace rftrack
