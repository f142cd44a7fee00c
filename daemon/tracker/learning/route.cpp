// A hidden Markov model over distance along the route and speed, solved by the forward-backward algorithm.

#include "tracker/learning/route.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "tracker/learning/movement.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.route;

constexpr int kSpeeds = 10;  ///< In strides per step, from 0.

constexpr double kMaxRouteM = 5000;

/// A point of the route, and when the given times say that the walker could be there.
struct Station {
  Place place;
  double from_s = 0;
  double until_s = 0;
};

std::vector<Station> stations_along(std::span<const TimedPoint> route) {
  std::vector<Station> stations{{{route[0].position_m, route[0].floor}, route[0].t_s, route[0].t_s}};
  for (size_t leg = 1; leg < route.size(); ++leg) {
    const TimedPoint& from = route[leg - 1];
    const TimedPoint& to = route[leg];
    const double length_m =
        std::hypot(distance(from.position_m, to.position_m), kUsualStoreyM * (to.floor - from.floor));
    if (length_m + tuned.stride_m * stations.size() > kMaxRouteM) {
      throw Error("the route is longer than {} m; its coordinates must be metres", kMaxRouteM);
    }
    stations.back().until_s = to.t_s;
    const auto strides = static_cast<int>(std::lround(length_m / tuned.stride_m));
    for (int stride = 1; stride <= strides; ++stride) {
      const double share = static_cast<double>(stride) / strides;
      // A pause before the leg makes the walker later than a steady pace would, but never earlier.
      stations.push_back(
          {{from.position_m + share * (to.position_m - from.position_m), share < 0.5 ? from.floor : to.floor},
           std::lerp(from.t_s, to.t_s, share),
           to.t_s});
    }
  }
  return stations;
}

using SpeedWeights = std::array<float, kSpeeds>;

/// The stations that the walker may be at in one step, and how well each explains the step's samples.
struct Step {
  double t_s = 0;
  int first = 0;
  std::vector<float> likelihood;
  float still_factor = 1;
  std::vector<SpeedWeights> forward;

  int end() const { return first + static_cast<int>(likelihood.size()); }
  float weight(int station, int speed) const {
    return likelihood[station - first] * (speed == 0 ? still_factor : 1);
  }
};

std::vector<Step> weigh_steps(const SiteModel& model, const Movement& movement,
                              std::span<const Station> stations, double from_s, double until_s) {
  std::vector<Step> steps;
  EvidenceMap evidence(model.grid());
  PersonFilter walker(model.grid(), 1);
  auto moment = movement.moments().begin();
  for (int count = 0; from_s + count * tuned.step_s <= until_s; ++count) {
    Step& step = steps.emplace_back(Step{.t_s = from_s + count * tuned.step_s});
    float trust = 0;
    evidence.clear();
    for (; moment != movement.moments().end() && moment->t_s() < step.t_s + tuned.step_s / 2; ++moment) {
      for (const LinkSample& sample : movement.samples(*moment)) {
        evidence.add_change(model, sample, {});
        walker.add(model, sample, walker.effect(model, sample), {});
      }
      walker.update(model, moment->interval);
      trust = tempering(model, moment->interval);
    }
    evidence.subtract_bias(model);
    evidence.finish();
    step.still_factor = std::pow(1 / walker.moving() - 1, tuned.motion_votes_per_s * tuned.step_s);

    const auto first = std::partition_point(
        stations.begin(), stations.end() - 1,
        [&](const Station& station) { return station.until_s < step.t_s - tuned.max_timing_error_s; });
    const auto end = std::partition_point(first + 1, stations.end(), [&](const Station& station) {
      return station.from_s < step.t_s + tuned.max_timing_error_s;
    });
    step.first = static_cast<int>(first - stations.begin());
    for (const Station& station : std::span(first, end)) {
      const auto off = static_cast<float>(
          std::max({station.from_s - step.t_s, step.t_s - station.until_s, 0.0}) / tuned.timing_error_s);
      const float fit = trust * (model.grid().read_smooth(evidence.values(), station.place) - evidence.top());
      step.likelihood.push_back(
          std::exp(std::max(fit - tuned.timing_votes_per_s * tuned.step_s * off * off / 2, -20.0F)));
    }
  }
  return steps;
}

/// The change of speed from one step to the next. It is symmetric, so it serves both passes.
SpeedWeights change_speed(const SpeedWeights& before) {
  const float total = std::accumulate(before.begin(), before.end(), 0.0F);
  SpeedWeights after{};
  for (int speed = 0; speed < kSpeeds; ++speed) {
    const float beside = before[std::max(speed - 1, 0)] + before[std::min(speed + 1, kSpeeds - 1)];
    after[speed] = before[speed] + tuned.pace_change_chance * (beside - 2 * before[speed]) +
                   tuned.any_pace_chance * (total - kSpeeds * before[speed]);
  }
  return after;
}

/// The floor keeps every state possible, so that a route with an impossible leg still aligns elsewhere.
void normalise(std::vector<SpeedWeights>& states) {
  float total = 1e-30F;
  for (const SpeedWeights& speeds : states) total += std::accumulate(speeds.begin(), speeds.end(), 0.0F);
  for (SpeedWeights& speeds : states) {
    for (float& weight : speeds) weight = weight / total + 1e-15F;
  }
}

/// Carries weights from the stations of `from` to those of `to`, one step later (+1) or earlier (-1).
std::vector<SpeedWeights> advance(const Step& from, const std::vector<SpeedWeights>& weights, const Step& to,
                                  int direction) {
  std::vector<SpeedWeights> moved(to.likelihood.size());
  for (int station = from.first; station < from.end(); ++station) {
    for (int speed = 0; speed < kSpeeds; ++speed) {
      const int next = station + direction * speed;
      if (next >= to.first && next < to.end())
        moved[next - to.first][speed] = weights[station - from.first][speed];
    }
  }
  return moved;
}

void weigh(const Step& step, std::vector<SpeedWeights>& weights) {
  for (int station = step.first; station < step.end(); ++station) {
    for (int speed = 0; speed < kSpeeds; ++speed)
      weights[station - step.first][speed] *= step.weight(station, speed);
  }
  normalise(weights);
}

void change_speeds(std::vector<SpeedWeights>& weights) {
  std::transform(weights.begin(), weights.end(), weights.begin(), change_speed);
}

std::vector<SpeedWeights> anywhere(const Step& step) {
  SpeedWeights even{};
  even.fill(1);
  return {step.likelihood.size(), even};
}

}  // namespace

std::vector<TimedPoint> align_route(const Site& site, std::span<const Column> columns,
                                    std::span<const TimedPoint> route,
                                    const std::shared_ptr<const Baseline>& baseline) {
  if (route.size() < 2) throw Error("a route needs at least two points");
  const double from_s = route.front().t_s;
  const double until_s = route.back().t_s;
  if (columns.empty() || from_s < columns.front().t_s - tuned.max_timing_error_s ||
      until_s > columns.back().t_s + tuned.max_timing_error_s || until_s <= from_s) {
    throw Error(
        "the route runs from {:.1f} s to {:.1f} s, which is not within the capture; its times must be "
        "seconds "
        "from the capture's first record",
        from_s, until_s);
  }
  const std::vector<Station> stations = stations_along(route);
  const auto model = std::make_shared<const SiteModel>(site);
  const auto past = std::partition_point(columns.begin(), columns.end(),
                                         [&](const Column& column) { return column.t_s < until_s + 1; });
  Movement movement;
  collect_movement(
      site, model, {columns.begin(), past}, baseline,
      [&](const FusionTracker& tracker) {
        return tracker.ended_interval()->end_s > from_s - tuned.step_s / 2;
      },
      movement);
  std::vector<Step> steps = weigh_steps(*model, movement, stations, from_s, until_s);

  for (size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    step.forward = index == 0 ? anywhere(step) : advance(steps[index - 1], steps[index - 1].forward, step, 1);
    change_speeds(step.forward);
    weigh(step, step.forward);
  }
  std::vector<TimedPoint> path(steps.size());
  std::vector<SpeedWeights> backward = anywhere(steps.back());
  for (size_t index = steps.size(); index-- > 0;) {
    const Step& step = steps[index];
    double mass = 0;
    double moment = 0;
    for (size_t station = 0; station < backward.size(); ++station) {
      const double weight = std::inner_product(backward[station].begin(), backward[station].end(),
                                               step.forward[station].begin(), 1e-40);
      mass += weight;
      moment += weight * station;
    }
    const Place place = stations[step.first + std::lround(moment / mass)].place;
    path[index] = {step.t_s, place.position_m, place.floor};
    if (index == 0) break;
    weigh(step, backward);
    change_speeds(backward);
    backward = advance(step, backward, steps[index - 1], -1);
    normalise(backward);
  }
  return path;
}

}  // namespace rftrack
