#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "site/geometry.h"

namespace rftrack {

/// SplitMix64 with its own distributions, because those of <random> differ between standard libraries.
class SeededRandom {
 public:
  /// Each `stream` of a seed gives an unrelated sequence.
  SeededRandom(uint64_t seed, uint64_t stream) : state_(seed) { state_ = bits() ^ (stream << 48U); }

  uint64_t bits() {
    uint64_t mixed = state_ += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBU;
    return mixed ^ (mixed >> 31U);
  }

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(bits() >> 11U) * 0x1p-53;
  }

  bool chance(double probability) { return uniform() < probability; }

  int index(size_t count) { return static_cast<int>(bits() % count); }

  double angle_rad() { return uniform(0, 2 * std::numbers::pi); }

  Point direction() {
    const double angle = angle_rad();
    return {std::cos(angle), std::sin(angle)};
  }

  Point inside(const Box& box) { return {uniform(box.low.x, box.high.x), uniform(box.low.y, box.high.y)}; }

  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(angle_rad());
  }

 private:
  uint64_t state_;
};

/// Of several candidates, the one furthest from everything in `taken`.
template <typename Draw>
Point spread_out(const std::vector<Point>& taken, int candidates, Draw draw) {
  Point best;
  double best_gap_m = -1;
  for (int candidate = 0; candidate < candidates; ++candidate) {
    const Point point = draw();
    double gap_m = 1e9;
    for (const Point other : taken) gap_m = std::min(gap_m, distance(point, other));
    if (gap_m > best_gap_m) {
      best_gap_m = gap_m;
      best = point;
    }
  }
  return best;
}

}  // namespace rftrack
