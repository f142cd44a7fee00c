#pragma once

#include "tracker/links/link_sample.h"

namespace rftrack {

/// Tells a stride from a pause within a fraction of a second, from the steps of the links near one person.
/// The particles need that. Whether someone has come to rest is for `ModeChain` to say.
class MotionGauge {
 public:
  void add(const LinkSample& sample, const Interference& others, const Effect& effect);

  /// Takes in the samples of the last `dt_s`.
  void update(float dt_s);

  /// The probability that the person is moving, and its log-odds.
  float moving() const { return moving_; }
  float moving_odds() const { return moving_odds_; }

  /// The share of a sample that is independent evidence, up to 1. In a pause, errors repeat.
  float independence() const { return independence_; }

 private:
  float agitation_sum_ = 0;
  float agitation_weight_ = 0;
  float moving_odds_ = 0;
  float moving_ = 0.5;
  float independence_ = 1;
};

}  // namespace rftrack
