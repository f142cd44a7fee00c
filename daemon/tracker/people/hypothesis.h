#pragma once

#include "tracker/links/signature.h"
#include "tracker/links/strength.h"
#include "tracker/people/presence.h"
#include "tracker/position/person_filter.h"

namespace rftrack {

/// All that is known of one tracked person, or of the candidate for a new one.
struct Hypothesis {
  PersonFilter filter;
  Signature signature;
  Strength strength;
  PresenceMeter meter;
  Presence presence;
  int id = 0;        ///< 0 for the candidate.
  int met_id = 0;    ///< Who was last close by,
  double met_s = 0;  ///< and when.

  // Of the sample in hand.
  Effect effect;
  Interference interference;
  Signature::Entry* entry = nullptr;

  Hypothesis(const SiteModel& model, uint64_t seed) : filter(model.grid(), seed), signature(model.links()) {}

  /// Becomes a candidate that could be anywhere.
  void become_candidate();

  /// Works out what a tracked person does to a sample.
  void predict(const SiteModel& model, const LinkSample& sample, float recent_var_db2, double t_s);

  /// Takes in a sample, given `effect` and what the others add to it.
  void examine(const SiteModel& model, const LinkSample& sample, const Interference& others, bool alone,
               Emphasis emphasis = {});

  void update(const SiteModel& model, const Interval& interval, bool cautious);

  Place place() const { return place_of(filter.estimate()); }
};

}  // namespace rftrack
