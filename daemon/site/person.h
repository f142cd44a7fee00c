#pragma once

#include "site/geometry.h"

namespace rftrack {

/// A tracked person at one instant.
struct Person {
  int id = 0;  ///< From 1, and never used again within a run.
  Point position_m;
  Point velocity_m_s;
  Covariance covariance_m2;
  int floor = 0;
  float probability = 1;  ///< That a person is there at all.
  bool moving = false;
};

/// Where someone was at a filter time.
struct TimedPoint {
  double t_s = 0;
  Point position_m;
  int floor = 0;
};

}  // namespace rftrack
