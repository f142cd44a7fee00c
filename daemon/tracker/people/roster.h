#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tracker/people/exits.h"
#include "tracker/people/hypothesis.h"
#include "tracker/people/sleeper_search.h"

namespace rftrack {

/// Who is present: a labelled multi-Bernoulli set. It gives each track's chain its rates, starts and ends
/// tracks, and keeps their ids.
class Roster {
 public:
  Roster(const Site& site, const SiteModel& model, const Habits& habits);

  /// Those with a track of their own.
  std::span<Hypothesis> tracks() { return std::span(hypotheses_).first(tracks_); }
  std::span<const Hypothesis> tracks() const { return std::span(hypotheses_).first(tracks_); }

  /// The search for one more person, or for one who is hidden; null when there is nobody to look for.
  Hypothesis* candidate() { return searching_ ? &hypotheses_[tracks_] : nullptr; }
  const Hypothesis* candidate() const { return searching_ ? &hypotheses_[tracks_] : nullptr; }

  /// The tracks, then the candidate.
  std::span<Hypothesis> active() { return std::span(hypotheses_).first(tracks_ + (searching_ ? 1 : 0)); }

  /// Someone who is known only by signs of life.
  std::optional<Person> sleeper() const;
  std::optional<Explanation> explain(int id) const;
  /// At least 1. Where walkers disturb the links more than the model says, so does everything else.
  float site_size() const { return std::exp(std::max(log_size_, 0.0F)); }
  Habits habits() const { return {log_size_, rest_places_.all()}; }

  /// Someone may have come to rest while we were not looking. The next looks go by the baseline: anywhere, or
  /// only near the given places. After that the search goes on by signs of life.
  void look_for_unseen(std::optional<std::vector<Place>> last_seen = std::nullopt);
  /// The same after a silence, in which those with a track may also have left.
  void resume_after(double outage_s);
  /// The same where there is no baseline to go by.
  void look_for_life();
  bool looking_for_unseen() const { return unseen_s_ > 0 || unseen_cycles_ > 0; }
  /// Whether the baseline must wait, lest it take in someone who is being looked for.
  bool baseline_must_wait() const { return baseline_must_wait_; }

  /// Call it at the end of each look, in which `heard_share` of the usual samples came.
  void review(const SiteModel& model, double look_s, double cycles, double heard_share);

  /// Whether another person or a pet could draw a track away.
  bool has_rivals() const;

  /// Whether breathing could tell anything now.
  bool listens_for_life() const;
  /// Call it at the end of each window.
  void review_life(const BreathSpectrum& spectrum, const SiteModel& model);

  /// Nobody is here.
  void clear();

 private:
  /// Where the candidate's person would come from.
  struct Origin {
    int id = 0;  ///< Of someone known, or 0.
    Reason reason = Reason::kAppeared;
    double per_s = 0;
  };

  /// Whether it is so close to an older track that the links cannot tell the two apart.
  bool is_beside_older(const Hypothesis& hypothesis) const;
  /// Whether a track has the same person as another.
  bool is_duplicate(const Hypothesis& track) const;
  /// Whether the candidate's person is neither known nor likely to have come in by an exit.
  bool is_stranger() const;
  bool anyone_walks(const Hypothesis* besides) const;
  /// Someone at rest beside whom this person could be hidden, or null.
  const Hypothesis* host_of(const Hypothesis& track) const;
  /// The rate at which a hidden person turns out to have left, and at which they turn up at a place.
  double gone_per_s(const Hypothesis& track) const;
  double found_per_s(const Hypothesis& track, Place place) const;
  Expectation expectation(const Hypothesis& hypothesis) const;
  Rates rates(const Hypothesis& hypothesis) const;
  /// The rate at which a stranger turns up away from the exits.
  double appear_per_s() const;
  /// Also notes the likeliest origin.
  Rates candidate_rates(const Hypothesis& newcomer);

  void review_track(Hypothesis& track, const SiteModel& model);
  void review_sleeper();
  void review_candidate(Hypothesis& newcomer, double visibility);
  /// The track that has most likely lost this person, or null.
  Hypothesis* strayed_track(const Hypothesis& newcomer);
  void admit(Hypothesis& newcomer);
  void end_track(size_t index);
  void restart_search();
  void note(int id, const Explanation& explanation);

  TrackerSettings settings_;
  Exits exits_;
  SiteGrid grid_;
  std::vector<Hypothesis> hypotheses_;  ///< The tracks, oldest first; then the candidate; then spares.
  size_t tracks_ = 0;
  bool searching_ = true;
  SleeperSearch sleeper_;
  RestPlaces rest_places_;
  float log_size_;      ///< As in `Habits`.
  int sleeper_id_ = 0;  ///< While the sleeper is reported. A track may have it too, until they walk off.
  int next_id_ = 1;
  Origin origin_;
  double look_s_ = 0;
  double unnoticed_ = 0;  ///< The probability that someone came in beside another, and got no track.
  int missing_ = 0;       ///< People who came in, and whose tracks ended indoors while another went on.
  double since_stray_s_ = INFINITY;
  double unseen_s_ = 0;  ///< The search for the unseen goes on until both have run out.
  double unseen_cycles_ = 0;
  std::optional<std::vector<Place>> last_seen_;
  bool baseline_must_wait_ = false;
  std::array<std::pair<int, Explanation>, 16> notes_;  ///< The latest for each id, modulo the size.
};

}  // namespace rftrack
