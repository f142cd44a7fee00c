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

/// Rows further apart than this are more likely in the wrong unit of time than a slow network's.
constexpr double kLongestHoldS = 120;

/// How long one of a tracker's reports stands: `kMaxGapS`, or longer if its reports usually come more slowly.
double report_hold_s(const Track& track);

/// An unbroken stretch of one person's rows.
using Stay = std::vector<TimedPoint>;

/// In order of arrival.
std::vector<Stay> split_into_stays(const Track& track, double max_gap_s = kMaxGapS);

}  // namespace rftrack
