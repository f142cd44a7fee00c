#pragma once

#include <cmath>
#include <span>

namespace rftrack {

/// The value below which `share` of them lie, interpolated. `sorted` must not be empty.
inline double quantile(std::span<const double> sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  return std::lerp(sorted[std::floor(place)], sorted[std::ceil(place)], place - std::floor(place));
}

}  // namespace rftrack
