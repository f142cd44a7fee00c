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
  void stir() {
    rest_s_ = 0;
    novelty_ = 1;
  }

  /// The probability that the person is moving.
  float moving() const { return moving_; }

  /// Log-odds that they are going somewhere. Someone who has sat for long more likely just fidgets.
  float walking_odds() const;

  /// How much of a sample is news, up to 1. Someone still gives the same errors over and over.
  float novelty() const;

 private:
  /// From 0 for a pause to 1 for someone who has settled.
  float inertia() const;

  float agitation_sum_ = 0;
  float agitation_weight_ = 0;
  float moving_odds_ = 0;
  float moving_ = 0.5;
  float novelty_ = 1;
  float rest_s_ = 0;  ///< Spent by motion.
  float stay_s_ = 0;  ///< Since it was last all spent.
  bool seated_ = false;
};

}  // namespace rftrack
