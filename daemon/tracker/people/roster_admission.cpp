// Whether the candidate's person is a further one, or someone who has a track already.

#include <algorithm>

#include "tracker/people/places.h"
#include "tracker/people/roster.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

}  // namespace

bool Roster::is_duplicate(const Hypothesis& track) const {
  // A new track that soon joins an older one was most likely started by that person's reflections.
  if (!track.filter.seated())
    return track.past.age_s < tuned.new_track_s && track.past.at_exit < 0.5 && is_beside_older(track);
  if (!track.past.suspect) return false;
  // The stranger is most likely this track's person if they take its very seat,
  const Hypothesis* host = host_of(track);
  if (host != nullptr && !host->past.suspect)
    return apart_m(host->place(), track.place()) < tuned.apart_m / 2;
  // or if it has the least shadow, and a faint one, once nobody moves.
  return track.faintness() > tuned.strayed_faintness &&
         std::ranges::all_of(tracks(), [&](const Hypothesis& other) {
           return other.filter.seated() && other.past.rest_looks > 4 * tuning.seat.known_looks &&
                  other.past.shadow_db >= track.past.shadow_db;
         });
}

bool Roster::is_stranger() const {
  return exits_.known() && origin_.reason == Reason::kAppeared && origin_.id == 0 &&
         unnoticed_ <= tuned.likely_unnoticed && missing_ == 0;
}

Hypothesis* Roster::strayed_track(const Hypothesis& newcomer) {
  // A track is caught by a door far more often than a stranger turns up away from the exits. If there are two
  // people after all, the other one is found again at once.
  if (!is_stranger() || since_stray_s_ < tuned.stray_again_s) return nullptr;
  const auto support = [&](const Hypothesis& track) -> double {
    if (track.past.slip > tuned.strayed_slip) return -track.past.slip;
    if (track.faintness() > tuned.strayed_faintness && host_of(track) == nullptr) return 0.0;
    return track.filter.seated()
               ? INFINITY
               : (1 - track.filter.outdoors()) * track.past.evidence.motion * track.past.shadow_db;
  };
  const auto weakest = std::ranges::min_element(tracks(), {}, support);
  if (weakest == tracks().end()) return nullptr;
  const double least = support(*weakest);
  if (least == INFINITY) return nullptr;
  if (tracks_ > 1 || least <= 0) return &*weakest;
  // A lone walker far away is no less there for a stranger.
  return grid_.distance_m(weakest->place(), newcomer.place()) < tuned.passing_m ? &*weakest : nullptr;
}

void Roster::admit(Hypothesis& newcomer) {
  newcomer.past.at_exit = exits_.closeness(newcomer.place());
  const bool seen_walking =
      origin_.reason == Reason::kAppeared && origin_.id == 0 && look_s_ < 2 * tuning.timing.look_s;
  if (origin_.reason == Reason::kCameIn || seen_walking)
    newcomer.past.walked_looks = tuning.seat.least_walk_looks;
  const bool full = std::cmp_greater_equal(tracks_ + (sleeper() ? 1 : 0), settings_.max_people);
  auto known = std::ranges::find(tracks(), origin_.id, &Hypothesis::id);
  if (known == tracks().end() && full && !sleeper())
    known =
        std::ranges::min_element(tracks(), {}, [](const Hypothesis& track) { return track.modes.here(); });

  if (known != tracks().end()) {
    // A track that has gone wrong gives way. One that has found its person again meanwhile does not.
    if (known->modes.here() < tuned.start_probability || known->slipped() > tuned.least_slipped)
      known->give_way_to(newcomer);
  } else if (Hypothesis* strayed = strayed_track(newcomer)) {
    strayed->give_way_to(newcomer);
    since_stray_s_ = 0;
  } else if (sleeper() && (origin_.id == sleeper_id_ || full || !exits_.known())) {
    newcomer.become_track(sleeper_id_);
    ++tracks_;
  } else {
    note(next_id_, {origin_.reason, newcomer.past.evidence});
    if (origin_.reason == Reason::kSignsOfLife) {
      sleeper_id_ = next_id_;
      sleeper_.found_at(newcomer.place());
    }
    if (origin_.reason == Reason::kAlreadyThere) {
      // Where one person was unseen, another may be.
      unseen_s_ = std::max<double>(unseen_s_, tuned.unseen_s / 2);
      if (sleeper_id_ == 0) sleeper_.stop();
    }
    // Whoever has just left a seat near an exit can seem to come in.
    for (Hypothesis& track : tracks())
      track.past.suspect = is_stranger() || track.past.slip > tuned.strayed_slip / 2;
    const bool was_missing = origin_.reason == Reason::kAppeared && missing_ > 0;
    newcomer.past.came_in = origin_.reason == Reason::kCameIn || was_missing;
    if (was_missing) --missing_;
    newcomer.become_track(next_id_++);
    unnoticed_ = 0;
    ++tracks_;
  }
  restart_search();
}

}  // namespace rftrack
