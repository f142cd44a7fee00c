#include "tracker/people/roster.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

}  // namespace

Roster::Roster(const Site& site, const SiteModel& model)
    : settings_(site.tracker),
      exits_(site.exits),
      nodes_(site.node_count()),
      companions_(site.tracker.max_people) {
  hypotheses_.reserve(settings_.max_people);
  for (int seed = 1; seed <= settings_.max_people; ++seed) hypotheses_.emplace_back(model, seed);
}

void Roster::look_for_unseen(std::optional<std::vector<Place>> only_near) {
  look_for_unseen_s_ = tuned.look_for_unseen_s;
  unseen_only_near_ = std::move(only_near);
}

void Roster::clear() {
  tracks_ = 0;
  companions_.clear();
  candidate()->become_candidate();
  look_for_unseen_s_ = 0;
}

Circumstances Roster::circumstances(const Hypothesis& hypothesis) const {
  const Place at = hypothesis.place();
  const auto near_last_seen = [&](Place seen) { return apart_m(seen, at) < tuned.near_last_seen_m; };
  const auto near_exit = [&](const Exit& exit) {
    return exit.floor == at.floor && signed_distance_m(exit.polygon_m, at.position_m) < tuned.near_exit_m;
  };
  Circumstances now{.place = at,
                    .outdoors = hypothesis.filter.outdoors(),
                    .moving = hypothesis.filter.moving(),
                    .nodes = nodes_};
  now.at_exit = std::any_of(exits_.begin(), exits_.end(), near_exit);
  now.may_be_unseen = looking_for_unseen() &&
                      (!unseen_only_near_ ||
                       std::any_of(unseen_only_near_->begin(), unseen_only_near_->end(), near_last_seen));
  now.expected = companions_.expected_at(at);
  for (const Hypothesis& other : tracks()) {
    if (&other == &hypothesis) continue;
    ++now.others;
    if (const double gap_m = apart_m(at, other.place()); gap_m < now.nearest_other_m) {
      now.nearest_other_m = gap_m;
      now.nearest_other_id = other.id;
    }
    // A passer-by can carry a sitter's track away.
    now.other_fading = now.other_fading || other.presence.fading();
    const std::optional<Place>& seat = other.presence.seat();
    if (other.presence.fading() && seat && apart_m(*seat, at) < tuned.near_seat_m) now.expected = true;
  }
  return now;
}

void Roster::review(const Interval& interval) {
  const float dt_s = interval.duration_s;
  look_for_unseen_s_ = std::max(look_for_unseen_s_ - dt_s, 0.0F);
  // The youngest goes first, and one at a time: two tracks on one person each take away the other's evidence.
  for (size_t index = tracks_; index-- > 0;) {
    Hypothesis& track = hypotheses_[index];
    const Circumstances now = circumstances(track);
    companions_.follow(track.id, track.place(), dt_s);
    const bool lives = track.presence.sustain(track.meter, now, settings_, dt_s);
    if (const Hypothesis* host = host_of(track, now, interval.end_s)) {
      companions_.join(track.id, host->id, host->place());
    } else if (lives) {
      continue;
    }
    end_track(index);
    break;
  }
  Hypothesis* newcomer = candidate();
  if (newcomer && newcomer->presence.confirm(newcomer->meter, circumstances(*newcomer), settings_, dt_s))
    admit_candidate();
}

const Hypothesis* Roster::host_of(Hypothesis& track, const Circumstances& now, double t_s) const {
  if (now.nearest_other_m < tuned.merge_m) {
    track.met_id = now.nearest_other_id;
    track.met_s = t_s;
  }
  // A track that has nothing left to explain wanders off, so it may be some way from its host by now.
  if (!track.presence.fading() || !track.presence.proven() || now.at_exit ||
      t_s - track.met_s > tuned.met_lately_s)
    return nullptr;
  const auto met = std::find_if(tracks().begin(), tracks().end(),
                                [&](const Hypothesis& other) { return other.id == track.met_id; });
  // A host who is not proven may be this very person, found a second time.
  return met != tracks().end() && met->presence.proven() ? &*met : nullptr;
}

void Roster::end_track(size_t index) {
  companions_.dismiss(hypotheses_[index].id);
  std::rotate(&hypotheses_[index], &hypotheses_[index] + 1, hypotheses_.data() + tracks_);
  --tracks_;
  candidate()->become_candidate();
  for (Hypothesis& other : tracks()) other.presence.restore_confidence();
}

void Roster::admit_candidate() {
  Hypothesis& newcomer = *candidate();
  newcomer.filter.lock_on();
  newcomer.signature.restart(newcomer.place().position_m);
  // Someone who leaves their companion, or whom a track has lost, keeps their id.
  const bool full = tracks_ + companions().size() == hypotheses_.size();
  const std::span<Hypothesis> known = tracks();
  const auto lost = std::find_if(known.rbegin(), known.rend(),
                                 [](const Hypothesis& track) { return track.presence.fading(); });
  if (full || companions_.expected_at(newcomer.place())) {
    newcomer.id = companions_.part(newcomer.place());
    ++tracks_;
  } else if (lost != known.rend()) {
    newcomer.id = lost->id;
    std::swap(*lost, newcomer);
  } else {
    newcomer.id = next_id_++;
    ++tracks_;
  }
  if (candidate()) candidate()->become_candidate();
}

}  // namespace rftrack
