#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tracker/people/companions.h"
#include "tracker/people/hypothesis.h"

namespace rftrack {

/// Who is present: it starts and ends tracks, and keeps their ids.
class Roster {
 public:
  Roster(const Site& site, const SiteModel& model);

  /// Those with a track of their own.
  std::span<Hypothesis> tracks() { return std::span(hypotheses_).first(tracks_); }
  std::span<const Hypothesis> tracks() const { return std::span(hypotheses_).first(tracks_); }
  std::span<const Companions::Companion> companions() const { return companions_.all(); }

  /// The search for one more person; null when there is no room for one.
  Hypothesis* candidate() { return tracks_ < hypotheses_.size() ? &hypotheses_[tracks_] : nullptr; }
  const Hypothesis* candidate() const {
    return tracks_ < hypotheses_.size() ? &hypotheses_[tracks_] : nullptr;
  }

  /// The tracks, then the candidate.
  std::span<Hypothesis> active() {
    return std::span(hypotheses_).first(std::min(tracks_ + 1, hypotheses_.size()));
  }

  /// Someone who came while we were not looking shows no motion, so for a few seconds none is asked for:
  /// anywhere, or only near the given places.
  void look_for_unseen(std::optional<std::vector<Place>> only_near = std::nullopt);
  bool looking_for_unseen() const { return look_for_unseen_s_ > 0; }

  /// Call it once the hypotheses have taken in an interval.
  void review(const Interval& interval);

  /// Nobody is here.
  void clear();

 private:
  Circumstances circumstances(const Hypothesis& hypothesis) const;
  /// The track that this one has merged with, if it has.
  const Hypothesis* host_of(Hypothesis& track, const Circumstances& now, double t_s) const;
  void end_track(size_t index);
  void admit_candidate();

  TrackerSettings settings_;
  std::vector<Exit> exits_;
  int nodes_;
  std::vector<Hypothesis> hypotheses_;  ///< The tracks, oldest first; then the candidate; then spares.
  size_t tracks_ = 0;
  Companions companions_;
  int next_id_ = 1;
  float look_for_unseen_s_ = 0;
  std::optional<std::vector<Place>> unseen_only_near_;
};

}  // namespace rftrack
