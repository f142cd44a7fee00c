#pragma once

#include "tracker/links/link_sample.h"

namespace rftrack {

/// Tells from the steps of the links near one person whether they move, and how long they have been at rest.
class MotionGauge {
 public:
  void add(const LinkSample& sample, const Interference& others, const Effect& effect);

  /// Takes in the samples of the last `dt_s`. Once someone has settled, steps are put down to others for as
  /// long as their own signature is `intact`.
  void update(float dt_s, bool intact);

  /// Whether the steps near the person are not their own.
  bool seated() const { return seated_; }

  /// Forgets any rest.
  void forget_rest() {
    rest_s_ = 0;
    independence_ = 1;
  }

  /// The probability that the person is moving.
  float moving() const { return moving_; }

  /// Log-odds that they are going somewhere. Someone who has sat for long more likely just fidgets.
  float walking_odds() const;

  /// The share of a sample that is independent evidence, up to 1. A still person's errors repeat.
  float independence() const;

 private:
  /// From 0 for a pause to 1 for someone who has settled.
  float settled_share() const;

  float agitation_sum_ = 0;
  float agitation_weight_ = 0;
  float moving_odds_ = 0;
  float moving_ = 0.5;
  float independence_ = 1;
  float rest_s_ = 0;  ///< Rises at rest, and falls faster with motion.
  float stay_s_ = 0;  ///< Since `rest_s_` was last zero.
  bool seated_ = false;
};

}  // namespace rftrack
