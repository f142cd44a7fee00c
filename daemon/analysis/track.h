#pragma once

#include <span>
#include <vector>

#include "site/person.h"

namespace rftrack {

/// Truth is interpolated across gaps up to this long, and a reported position stands for this long.
constexpr double kMaxGapS = 1;
/// Times are decimal in files and binary here, so those this close are equal.
constexpr double kTimeSlackS = 1e-6;

/// One person at one instant.
struct TrackRow {
  double t_s = 0;
  int person = 1;
  Point position_m;
  Covariance covariance_m2;  ///< Zero where it is not known.
};

/// What a tracker reported, or the truth. In time order; people at one instant share one time.
using Track = std::vector<TrackRow>;

void append_people(Track& track, double t_s, std::span<const Person> people);

/// An unbroken stretch of one person's rows.
using Stay = std::vector<TimedPoint>;

/// In order of arrival.
std::vector<Stay> split_into_stays(const Track& track);

/// Interpolates in a path that is not empty. A time outside it gives its first or last point.
Point position_on(std::span<const TimedPoint> path, double t_s);

}  // namespace rftrack
