#pragma once

#include "tracker/links/link_sample.h"

namespace rftrack {

/// Three running measures of whether someone is where a filter thinks, beyond those already tracked.
/// Each is an average over the links near that place, so one scale serves networks of any size.
class PresenceMeter {
 public:
  /// `shadow` is the share of a full shadow that the person would cast on this link.
  void add(const LinkSample& sample, const Interference& others, const Effect& effect, float shadow);

  /// Lets `dt_s` pass.
  void fade(float dt_s);

  /// Log-likelihood ratio of the changes from the baseline, for a person against nobody.
  float offset() const { return offset_.value(kNobody); }
  /// The same for the steps.
  float motion() const { return motion_.value(kNobody); }
  /// How far the RSS has fallen on the direct paths through the place.
  float shadow_db() const { return shadow_db_.value(0); }

 private:
  /// What the ratios come to in an empty site.
  static constexpr float kNobody = -0.45F;

  struct Average {
    float sum = 0;
    float weight = 0;

    /// Drawn toward `prior` while there is little to go on.
    float value(float prior) const { return (sum + 2 * prior) / (weight + 2); }
  };

  Average offset_;
  Average motion_;
  Average shadow_db_;
};

}  // namespace rftrack
