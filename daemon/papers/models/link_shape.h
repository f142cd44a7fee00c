#pragma once

#include <span>

#include "site/geometry.h"

namespace rftrack {

/// The excess path by way of a person, and how it changes as they move.
struct ExcessPath {
  double length_m = 0;
  Point gradient;  ///< On top of a node, where it is undefined, that node's term is left out.
};

inline ExcessPath excess_path(Point tx_m, Point rx_m, Point person_m) {
  ExcessPath path{-distance(tx_m, rx_m), {}};
  for (const Point node_m : {tx_m, rx_m}) {
    const double range_m = distance(node_m, person_m);
    path.length_m += range_m;
    if (range_m > 1e-9) path.gradient = path.gradient + (1 / range_m) * (person_m - node_m);
  }
  return path;
}

/// `floor + gain * exp(-excess path / decay_m)`.
struct DecayingProfile {
  float floor = 0;
  float gain = 1;
  float decay_m = 1;
};

/// The profile at many places, with the widest vectors that the processor has.
void evaluate_profile(const DecayingProfile& profile, Point tx_m, Point rx_m, std::span<const float> x_m,
                      std::span<const float> y_m, std::span<float> values);

}  // namespace rftrack
