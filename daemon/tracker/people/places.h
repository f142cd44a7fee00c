#pragma once

#include <limits>

#include "site/geometry.h"

namespace rftrack {

/// People on different floors are never near each other.
inline double apart_m(Place a, Place b) {
  return a.floor == b.floor ? distance(a.position_m, b.position_m) : std::numeric_limits<double>::infinity();
}

}  // namespace rftrack
