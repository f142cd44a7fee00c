#pragma once

#include "site/site.h"
#include "tracking/fusion/presence_meter.h"

namespace rftrack {

/// What bears on a track's life besides its own meter.
struct Circumstances {
  int others = 0;                ///< People tracked besides this one.
  double nearest_other_m = 1e9;  ///< How far the nearest of them is.
  bool at_exit = false;
  bool may_be_unseen = false;  ///< Someone could be here without our having seen them come.
  float moving = 0;            ///< Probability.
};

/// Decides when a candidate becomes a person, and when that person has gone (docs/tracking.md).
class Presence {
 public:
  /// Weighs a candidate's evidence. True once it is enough.
  bool confirm(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
               float dt_s);

  /// Weighs a track's evidence. False once it has run out.
  bool sustain(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
               float dt_s);

  /// From 0 to 1: how near a candidate is to being confirmed, or how far a track is from its end.
  float confidence() const { return confidence_; }

  /// How long the person has been at rest.
  double still_s() const { return still_s_; }

  /// The doubt about this track was another's fault.
  void acquit() { confidence_ = 1; }

 private:
  float confidence_ = 0;
  double age_s_ = 0;
  double still_s_ = 0;
  double unproven_s_ = 0;
};

}  // namespace rftrack
