#pragma once

#include "tracker/links/breathing.h"
#include "tracker/links/signature.h"
#include "tracker/links/strength.h"
#include "tracker/people/mode_likelihood.h"
#include "tracker/people/rest_places.h"
#include "tracker/position/person_filter.h"

namespace rftrack {

/// All that is known of one tracked person, or of the candidate for a new one.
struct Hypothesis {
  PersonFilter filter;
  Seat seat;
  Signature signature;
  Strength strength;
  LookMeter meter;
  ModeChain modes;
  LifeEvidence life;
  int id = 0;              ///< 0 for the candidate.
  bool at_rest = false;    ///< For the candidate: it looks for someone who may not move.
  bool passed_by = false;  ///< Someone else walks nearby.
  bool held = false;       ///< For a track: it may not jump.

  /// What the looks so far have left.
  struct History {
    Evidence evidence;
    float match = 0;      ///< Of the signature, while seated.
    float shadow_db = 0;  ///< A running mean.
    float novelty = 1;    ///< As in `Expectation`.
    double age_s = 0;     ///< Of a track.
    Place looked_at;
    Place last_seen;
    double unseen_s = 0;    ///< Since the person was last likely to be at the track's place.
    bool vanished = false;  ///< They were seated then, and nothing moved.
    double at_exit = 0;     ///< From 0 to 1. It fades once the track has left the exit.
    double stirred = 0;     ///< The recent peak of the probability of motion.
    double slip = 0;        ///< The recent peak of `slipped` at a seat.
    bool came_in = false;   ///< By an exit, which is then their only way outdoors.
    bool suspect = false;   ///< They have not walked since a stranger turned up indoors.
    double walking = 1;     ///< A running mean of that mode's probability.
    int walked_looks = 0;
    int rest_looks = 0;  ///< In one place.
    double seated_s = 0;
    Fix seat;  ///< By this stay alone.
  } past;

  // Of the sample in hand.
  Effect effect;
  float link_var_db2 = 0;
  Interference interference;
  Signature::Entry* entry = nullptr;

  Hypothesis(const SiteModel& model, uint64_t seed)
      : filter(model.grid(), seed), seat(model), signature(model.links()) {}

  /// Becomes a candidate that could be anywhere.
  void become_candidate();
  void become_track(int new_id);
  /// The candidate has found this track's person, and the two change places.
  void give_way_to(Hypothesis& candidate);

  /// Works out what a tracked person does to a sample.
  void predict(const SiteModel& model, const LinkSample& sample, float recent_var_db2, double t_s);

  /// Takes in a sample, given `effect` and what the others add to it.
  void examine(const SiteModel& model, const LinkSample& sample, const Interference& others,
               Emphasis emphasis = {});

  /// Takes in an interval.
  void update(const SiteModel& model, const Interval& interval, bool cautious);

  /// Ends a look, and weighs the modes by it. A track that jumps has lost its person with `lost_at_jump`.
  void weigh_look(Expectation expected, double lost_at_jump);

  /// Ends a look that says nothing of this hypothesis.
  void skip_look();

  /// Weighs the modes by a window of breathing.
  void weigh_life(const BreathSpectrum::Reading& reading);

  /// Seats a track's person once they have stayed a while, and follows them again when they leave.
  void review_rest(const SiteModel& model, RestPlaces& places, double look_s);

  /// Seats the person with nothing to go by but this.
  void sit(Fix at);

  /// Moves the seat of a hidden person up to someone who may be hiding them.
  void sit_beside(Place host);

  Place place() const { return place_of(filter.estimate()); }
  /// The probability that the person is at home, here or hidden.
  double at_home() const { return std::min(modes.here() + modes[Mode::kHidden], 1.0); }
  bool shows_anything() const { return past.evidence.offset > 0 || past.evidence.motion > 0; }
  bool hidden() const { return modes[Mode::kHidden] > modes.here(); }
  /// From 0 to 1: how likely the person has just walked off without their track. It may have stayed with a
  /// moved chair, or with a signature that still seems to match.
  double slipped() const;
  /// From 0 for a plain shadow to 1 for one that furniture could cast.
  float faintness() const;

 private:
  /// Where the links put them.
  void sit_by_evidence(const SiteModel& model, const RestPlaces& places, double look_s);
  void begin_stay();
  void review_stay(const SiteModel& model, RestPlaces& places, double look_s);
  /// Whether nothing near the place moves as a walker does.
  bool calm() const;
};

}  // namespace rftrack
