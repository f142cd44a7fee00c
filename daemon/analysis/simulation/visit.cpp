#include "analysis/simulation/visit.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr double kStepS = 0.25;
constexpr double kAccelerationMS2 = 1.0;
constexpr double kTurnReachM = 0.3;  ///< A turn starts this far before its corner.

}  // namespace

void Visit::add(Pose pose) {
  pose.floor = poses_.back().floor;
  poses_.push_back(pose);
}

void Visit::steer(Point target_m, double speed_m_s, bool stop) {
  speed_m_s = std::clamp(speed_m_s, 0.05, 3.0);
  for (;;) {
    const Pose now = poses_.back();
    const Point ahead = target_m - now.position_m;
    const double left_m = norm(ahead);
    const bool there = stop ? left_m < 0.1 && norm(now.velocity_m_s) < 0.35 : left_m < 0.6 * speed_m_s;
    if (there || !std::isfinite(left_m)) return;
    // Slowing in proportion to what is left keeps the turning circle inside it, so the walk always ends.
    const double wanted_m_s = std::min(speed_m_s, (stop ? 1.0 : 1.7) * left_m + 0.1);
    Point change = wanted_m_s / std::max(left_m, 1e-9) * ahead - now.velocity_m_s;
    change = std::min(1.0, kAccelerationMS2 * kStepS / std::max(norm(change), 1e-9)) * change;
    poses_.back().posture = Posture::kWalking;
    add({now.t_s + kStepS, now.position_m + kStepS * (now.velocity_m_s + 0.5 * change),
         now.velocity_m_s + change, Posture::kWalking});
  }
}

Visit& Visit::walk_to(Point target_m, double speed_m_s) {
  steer(target_m, speed_m_s, true);
  add({end_s() + 0.75, target_m});
  return *this;
}

Visit& Visit::walk_past(Point target_m, double speed_m_s) {
  steer(target_m, speed_m_s, false);
  return *this;
}

/// Speeds up, keeps its pace, and slows down. A Hermite curve gives each part exactly.
void Visit::walk_straight(Point target_m, double top_m_s, double end_m_s) {
  const double length_m = distance(end_m(), target_m);
  if (length_m < 1e-9) return;
  const Point ahead = 1 / length_m * (target_m - end_m());
  const double start_m_s = norm(poses_.back().velocity_m_s);
  const auto change_m = [](double from, double to) {
    return (to * to - from * from) / (2 * kAccelerationMS2);
  };
  const double peak_m_s = std::min(
      top_m_s, std::sqrt((start_m_s * start_m_s + end_m_s * end_m_s) / 2 + kAccelerationMS2 * length_m));
  const double rise_m = change_m(start_m_s, peak_m_s);
  const double fall_m = change_m(end_m_s, peak_m_s);
  for (const auto& [part_m, speed_m_s] :
       {std::pair(rise_m, peak_m_s), std::pair(length_m - rise_m - fall_m, peak_m_s),
        std::pair(fall_m, end_m_s)}) {
    if (part_m < 1e-9) continue;
    const double seconds = 2 * part_m / (norm(poses_.back().velocity_m_s) + speed_m_s);
    add({end_s() + seconds, end_m() + part_m * ahead, speed_m_s * ahead, Posture::kWalking});
  }
}

Visit& Visit::walk_along(std::span<const Point> corners_m, double speed_m_s) {
  speed_m_s = std::clamp(speed_m_s, 0.05, 3.0);
  brake();
  struct Turn {
    Point corner_m;
    Point in;  ///< The way to the corner, of length 1.
    double in_m = 0;
    double reach_m = 0;
    double speed_m_s = 0;
  };
  std::vector<Turn> turns{{end_m()}};
  for (const Point corner_m : corners_m) {
    const Point way = corner_m - turns.back().corner_m;
    if (norm(way) > 1e-3) turns.push_back({corner_m, 1 / norm(way) * way, norm(way)});
  }
  const size_t last = turns.size() - 1;
  if (last == 0) return *this;
  // A turn is a parabola, with the acceleration speed² |out - in| / (2 reach).
  for (size_t turn = 1; turn < last; ++turn) {
    Turn& here = turns[turn];
    here.reach_m = std::min({kTurnReachM, here.in_m / 3, turns[turn + 1].in_m / 3});
    const double bend = std::max(distance(turns[turn + 1].in, here.in), 1e-9);
    here.speed_m_s = std::min(speed_m_s, std::sqrt(2 * kAccelerationMS2 * here.reach_m / bend));
  }
  const auto keep_in_reach = [&](size_t turn, size_t other) {
    const double straight_m = turns[std::max(turn, other)].in_m - turns[turn].reach_m - turns[other].reach_m;
    turns[turn].speed_m_s = std::min(turns[turn].speed_m_s, std::sqrt(std::pow(turns[other].speed_m_s, 2) +
                                                                      2 * kAccelerationMS2 * straight_m));
  };
  for (size_t turn = 1; turn < last; ++turn) keep_in_reach(turn, turn - 1);
  for (size_t turn = last - 1; turn > 0; --turn) keep_in_reach(turn, turn + 1);

  poses_.back().posture = Posture::kWalking;
  for (size_t turn = 1; turn <= last; ++turn) {
    const Turn& here = turns[turn];
    walk_straight(here.corner_m - here.reach_m * here.in, speed_m_s, here.speed_m_s);
    if (turn == last) break;
    const Point out = turns[turn + 1].in;
    add({end_s() + 2 * here.reach_m / here.speed_m_s, here.corner_m + here.reach_m * out,
         here.speed_m_s * out, Posture::kWalking});
  }
  poses_.back().position_m = turns[last].corner_m;
  poses_.back().posture = Posture::kStanding;
  return *this;
}

Visit& Visit::climb_to(Place target, double seconds) {
  brake();
  poses_.back().posture = Posture::kWalking;
  poses_.push_back({.t_s = end_s() + seconds, .position_m = target.position_m, .floor = target.floor});
  return *this;
}

Visit& Visit::arrive_at(double t_s, Point target_m, std::optional<int> floor) {
  if (!(t_s > end_s())) return *this;
  const Point velocity = 1 / (t_s - end_s()) * (target_m - end_m());
  const Posture posture = target_m == end_m() ? Posture::kStanding : Posture::kWalking;
  add({end_s(), end_m(), velocity, posture});
  poses_.push_back({t_s, target_m, velocity, posture, floor.value_or(end().floor)});
  return *this;
}

void Visit::brake() {
  const Point velocity = poses_.back().velocity_m_s;
  if (const double stop_s = norm(velocity) / kAccelerationMS2; stop_s > 0) {
    add({end_s() + stop_s, end_m() + 0.5 * stop_s * velocity});
  }
}

Visit& Visit::rest(double seconds, Posture posture) {
  if (!(seconds > 0)) return *this;
  brake();
  poses_.back().posture = posture;
  add({end_s() + seconds, end_m(), {}, posture});
  return *this;
}

Visit& Visit::shift_to(Point target_m) {
  add({end_s() + 2, target_m, {}, poses_.back().posture});
  return *this;
}

Pose Visit::pose(double t_s) const {
  const auto after = std::upper_bound(poses_.begin(), poses_.end(), t_s,
                                      [](double time_s, const Pose& pose) { return time_s < pose.t_s; });
  if (after == poses_.begin()) return poses_.front();
  if (after == poses_.end()) return poses_.back();
  const Pose& before = *(after - 1);
  const double span_s = after->t_s - before.t_s;
  const double part = (t_s - before.t_s) / span_s;
  const Point mean_velocity = 1 / span_s * (after->position_m - before.position_m);
  const Point square = 3 * mean_velocity - 2 * before.velocity_m_s - after->velocity_m_s;
  const Point cube = before.velocity_m_s + after->velocity_m_s - 2 * mean_velocity;
  const bool past_half = part > 0.5;
  return {t_s,
          before.position_m + part * span_s * (before.velocity_m_s + part * (square + part * cube)),
          before.velocity_m_s + part * (2 * square + 3 * part * cube),
          before.posture,
          past_half ? after->floor : before.floor,
          past_half ? before.floor : after->floor,
          past_half ? 1 - part : part};
}

}  // namespace rftrack
