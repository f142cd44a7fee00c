#pragma once

#include <span>
#include <vector>

#include "site/person.h"

namespace rftrack {

/// Truth is interpolated across gaps up to this long, and a reported position stands for this long.
constexpr double kMaxGapS = 1;

/// One person at one instant.
struct TrackRow {
  double t_s = 0;
  int person = 1;
  Point position_m;
  Covariance covariance_m2;  ///< Zero where it is not known.
};

/// What a tracker reported, or the truth. In time order; people at one instant share one time.
using Track = std::vector<TrackRow>;

inline void append_people(Track& track, double t_s, std::span<const Person> people) {
  for (const Person& person : people)
    track.push_back({t_s, person.id, person.position_m, person.covariance_m2});
}

}  // namespace rftrack
