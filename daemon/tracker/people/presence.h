#pragma once

#include <optional>

#include "site/site.h"
#include "tracker/people/places.h"
#include "tracker/people/presence_meter.h"

namespace rftrack {

/// What bears on a track's life besides its own meter.
struct Circumstances {
  Place place;
  float outdoors = 0;            ///< Probability.
  float moving = 0;              ///< Probability.
  int nodes = 0;                 ///< In the network.
  int others = 0;                ///< People tracked besides this one.
  double nearest_other_m = 1e9;  ///< How far the nearest of them is.
  int nearest_other_id = 0;

  bool other_fading = false;
  bool at_exit = false;
  bool expected = false;       ///< Someone known is missing, and would turn up here.
  bool may_be_unseen = false;  ///< Someone could be here without our having seen them come.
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

  /// Whether the track has lately had no evidence. Its person may be one who has just turned up elsewhere.
  bool fading() const { return weak_s_ > 0.3; }

  /// Whether the track has had evidence of its own for long enough to stay counted if it merges with another.
  bool proven() const;

  /// Where the person last sat, if they have.
  const std::optional<Place>& seat() const { return seat_; }

  /// How long the person has been at rest. A fidget takes only a little off.
  double still_s() const { return still_s_; }

  /// Call it when another track has ended, since that one may have taken this one's evidence.
  void restore_confidence();

 private:
  bool furniture(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings) const;

  float confidence_ = 0;
  Place born_at_;
  std::optional<Place> seat_;
  bool seat_is_confirmed_ = false;  ///< Has shown a shadow or a fidget at this seat.
  bool walked_ = false;             ///< Came here on foot, as a moved chair does not.
  double age_s_ = 0;
  double motion_s_ = 0;  ///< Time with steps of their own, in all.
  double since_motion_s_ = 1e9;
  double still_s_ = 0;
  double weak_s_ = 0;    ///< Recent time without evidence.
  double proven_s_ = 0;  ///< Time with evidence, well apart from everyone else.
};

}  // namespace rftrack
