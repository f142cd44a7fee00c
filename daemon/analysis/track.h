#pragma once

#include <span>
#include <vector>

#include "site/path.h"

namespace rftrack {

/// One person at one instant.
struct TrackRow {
  double t_s = 0;
  int person = 1;
  Point position_m;
  Covariance covariance_m2;  ///< Zero where it is not known.
  int floor = 0;
};

/// What a tracker reported, or the truth. In time order; people at one instant share one time.
using Track = std::vector<TrackRow>;

void append_people(Track& track, double t_s, std::span<const Person> people);

/// An unbroken stretch of one person's rows.
using Stay = std::vector<TimedPoint>;

/// In order of arrival.
std::vector<Stay> split_into_stays(const Track& track);

}  // namespace rftrack
