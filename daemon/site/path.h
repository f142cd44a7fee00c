#pragma once

#include <optional>
#include <span>

#include "site/person.h"

namespace rftrack {

/// Truth is interpolated across gaps up to this long, and a reported position stands for this long.
constexpr double kMaxGapS = 1;
/// Times are decimal in files and binary here, so those this close are equal.
constexpr double kTimeSlackS = 1e-6;

/// Interpolates in a path that is not empty. A time outside it gives its first or last point.
Point position_on(std::span<const TimedPoint> path, double t_s);

/// The floor of the point that is nearest in time.
int floor_on(std::span<const TimedPoint> path, double t_s);

/// As `position_on`, but nothing outside the path or inside a gap of over `kMaxGapS`.
std::optional<Point> known_position(std::span<const TimedPoint> path, double t_s);

}  // namespace rftrack
