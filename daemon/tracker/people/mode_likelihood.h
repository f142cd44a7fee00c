#pragma once

#include "tracker/people/mode_chain.h"

namespace rftrack {

/// What a look is held against.
struct Expectation {
  float person_size = 0;     ///< The median size of a person's offsets.
  float small_size = 0;      ///< And of a small thing's.
  bool reflections = false;  ///< Whether another person moves.
  /// From 0 to 1: how much of the offsets and shadow is new. They repeat while nothing moves, and count once.
  float novelty = 1;
  float outdoors = 0;  ///< The probability that the place is beyond the outer wall.
};

/// The likelihood of a look in each mode, up to a common factor.
ByMode mode_likelihood(const Look& look, const Expectation& expected);

/// The probability that anything moved during a look, from even odds.
float motion_probability(const Look& look);

/// ln(size + a floor), the scale on which sizes are normally distributed.
double log_size(double size);

}  // namespace rftrack
