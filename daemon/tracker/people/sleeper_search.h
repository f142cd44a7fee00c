#pragma once

#include <vector>

#include "tracker/links/breathing.h"

namespace rftrack {

/// Looks by their breathing and fidgets for someone who was at rest before the start, and so may be in the
/// baseline.
class SleeperSearch {
 public:
  SleeperSearch(const SiteGrid& grid, bool pets);

  /// From now on there is this prior probability of such a person.
  void start(double probability);
  void stop() { odds_ = restless_odds_ = chance_ = 0; }
  /// False once there is too little chance of finding anyone.
  bool active() const;

  /// The longer nobody has been found, the likelier it is that they would have moved by now.
  void wait(double dt_s);
  /// Takes in the size of the offsets at the candidate's place. Call it for each look with nobody else at
  /// home.
  void watch(Place place, float offset, double look_s);
  /// They have been seen to move.
  void found_at(Place place);
  /// Someone is about, or has just been.
  void disturb();
  /// Takes in a window.
  void weigh(const BreathSpectrum& spectrum, const SiteModel& model);

  /// The prior probability, as it has faded. Those who fidget show no steady rhythm.
  double chance() const { return chance_; }
  double probability() const;
  Place place() const { return restless_odds_ > 1 ? fidgets_at_ : breathes_at_; }
  float log_ratio() const { return static_cast<float>(log_ratio_); }

 private:
  struct Spot {
    Place place;
    Stencil at;
    LifeEvidence life;
    double share = 0;  ///< The probability that whatever breathes is here.
    double score = 0;  ///< A running mean of the best rate's score.
  };

  std::vector<Spot> spots_;
  bool pets_;
  double chance_ = 0;
  double odds_ = 0;  ///< That anything breathes.
  double log_ratio_ = 0;
  double human_share_ = 0;
  Place breathes_at_;
  double restless_odds_ = 0;  ///< That someone fidgets.
  Place fidgets_at_;
  double calm_in_s_ = 0;  ///< Until an offset counts as a new fidget.
};

}  // namespace rftrack
