#pragma once

#include "papers/imaging/observation.h"
#include "papers/models/link_table.h"

namespace rftrack::papers {

/// Says whether anyone is there, from the share of links that have changed in both directions alike.
/// A body affects the two directions equally. Receiver noise does not, and is as likely to move them apart as
/// together, so counting the links that it moves apart tells how many agree by chance.
class PresenceDetector {
 public:
  explicit PresenceDetector(const Site& site);

  /// `cycle_s` is how long one transmission from each node takes.
  void step(const Observation& observation, double cycle_s);

  bool present() const { return present_; }

  /// How long it is since the person last moved.
  double still_for_s() const { return still_for_s_; }

  /// Forgets the person and the recent past.
  void reset();

 private:
  struct Direction {
    double t_s = -1e9;
    float change_db = 0;
    float step_db = 0;  ///< From the earlier sample, scaled to the noise of one sample.
    double earlier_t_s = -1e9;
    float earlier_db = 0;
  };

  void count(const Observation& observation, double stale_s);
  void decide(double dt_s, double cycle_s);

  int nodes_;
  float threshold_db_;
  double link_share_;
  double exit_timeout_s_;
  LinkTable<Direction> directions_;
  double t_s_ = 0;
  double pairs_ = 0;  ///< This and the next three are sums that fade.
  double changed_ = 0;
  double moving_ = 0;
  double chance_ = 0;
  double contrary_s_ = 0;  ///< How long the evidence has been against `present_`.
  double still_for_s_ = 0;
  bool present_ = false;
};

}  // namespace rftrack::papers
