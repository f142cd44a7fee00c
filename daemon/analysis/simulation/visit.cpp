#include "analysis/simulation/visit.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr double kStepS = 0.25;
constexpr double kAccelerationMS2 = 1.0;

}  // namespace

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
    poses_.push_back({now.t_s + kStepS, now.position_m + kStepS * (now.velocity_m_s + 0.5 * change),
                      now.velocity_m_s + change, Posture::kWalking});
  }
}

Visit& Visit::walk_to(Point target_m, double speed_m_s) {
  steer(target_m, speed_m_s, true);
  poses_.push_back({end_s() + 0.75, target_m});
  return *this;
}

Visit& Visit::walk_past(Point target_m, double speed_m_s) {
  steer(target_m, speed_m_s, false);
  return *this;
}

Visit& Visit::arrive_at(double t_s, Point target_m) {
  if (!(t_s > end_s())) return *this;
  const Point velocity = 1 / (t_s - end_s()) * (target_m - end_m());
  const Posture posture = target_m == end_m() ? Posture::kStanding : Posture::kWalking;
  poses_.push_back({end_s(), end_m(), velocity, posture});
  poses_.push_back({t_s, target_m, velocity, posture});
  return *this;
}

Visit& Visit::rest(double seconds, Posture posture) {
  if (!(seconds > 0)) return *this;
  const Point velocity = poses_.back().velocity_m_s;
  if (const double stop_s = norm(velocity) / kAccelerationMS2; stop_s > 0) {
    poses_.push_back({end_s() + stop_s, end_m() + 0.5 * stop_s * velocity});
  }
  poses_.back().posture = posture;
  poses_.push_back({end_s() + seconds, end_m(), {}, posture});
  return *this;
}

Visit& Visit::shift_to(Point target_m) {
  poses_.push_back({end_s() + 2, target_m, {}, poses_.back().posture});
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
  return {t_s, before.position_m + part * span_s * (before.velocity_m_s + part * (square + part * cube)),
          before.velocity_m_s + part * (2 * square + 3 * part * cube), before.posture};
}

}  // namespace rftrack
