#include "site/path.h"

#include <algorithm>

namespace rftrack {
namespace {

auto first_after(std::span<const TimedPoint> path, double t_s) {
  return std::ranges::upper_bound(path, t_s, {}, &TimedPoint::t_s);
}

Point between(const TimedPoint& before, const TimedPoint& after, double t_s) {
  const double part = (t_s - before.t_s) / (after.t_s - before.t_s);
  return before.position_m + part * (after.position_m - before.position_m);
}

}  // namespace

Point position_on(std::span<const TimedPoint> path, double t_s) {
  const auto after = first_after(path, t_s);
  if (after == path.begin()) return path.front().position_m;
  if (after == path.end()) return path.back().position_m;
  return between(*(after - 1), *after, t_s);
}

int floor_on(std::span<const TimedPoint> path, double t_s) {
  const auto after = first_after(path, t_s);
  if (after == path.begin()) return after->floor;
  const TimedPoint& before = *(after - 1);
  return after == path.end() || t_s - before.t_s <= after->t_s - t_s ? before.floor : after->floor;
}

std::optional<Point> known_position(std::span<const TimedPoint> path, double t_s) {
  const auto after = first_after(path, t_s);
  if (after == path.begin()) return std::nullopt;
  const TimedPoint& before = *(after - 1);
  if (before.t_s == t_s) return before.position_m;
  if (after == path.end() || after->t_s - before.t_s > kMaxGapS + kTimeSlackS) return std::nullopt;
  return between(before, *after, t_s);
}

}  // namespace rftrack
