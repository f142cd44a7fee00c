#include "tracker/people/roster.h"

#include <algorithm>

#include "tracker/people/places.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

Reason reason_for_end(const Hypothesis& track) {
  const Mode instead = track.modes.likeliest_other();
  if (track.past.at_exit > 0.1) return Reason::kLeft;
  if (track.modes[Mode::kHidden] > track.modes.here() || instead == Mode::kNothing)
    return Reason::kNoEvidence;
  if (instead == Mode::kFurniture) return Reason::kFurniture;
  return instead == Mode::kSmall ? Reason::kTooSmall : Reason::kWentOutdoors;
}

}  // namespace

Roster::Roster(const Site& site, const SiteModel& model, const Habits& habits)
    : settings_(site.tracker),
      exits_(site, model.grid()),
      grid_(model.grid()),
      sleeper_(model.grid(), site.tracker.pets),
      rest_places_(grid_, habits.rest_places),
      log_size_(habits.log_size) {
  hypotheses_.reserve(settings_.max_people + 1);
  for (int index = 0; index <= settings_.max_people; ++index)
    hypotheses_.emplace_back(model, tuning.particles.seed + index);
}

void Roster::look_for_unseen(std::optional<std::vector<Place>> last_seen) {
  unseen_s_ = tuned.unseen_s;
  unseen_cycles_ = tuned.unseen_cycles;
  last_seen_ = std::move(last_seen);
  restart_search();
  look_for_life();
}

void Roster::resume_after(double outage_s) {
  for (Hypothesis& track : tracks()) {
    track.modes.doubt(std::min(outage_s / tuned.usual_stay_s, 0.5));
    track.past.novelty = 1;
  }
  look_for_unseen();
}

void Roster::look_for_life() {
  if (sleeper_id_ == 0) sleeper_.start(tuned.unseen_probability);
}

void Roster::clear() {
  for (auto& [id, explanation] : notes_) explanation = {Reason::kCalibrated};
  tracks_ = 0;
  missing_ = 0;
  sleeper_.stop();
  unseen_s_ = unseen_cycles_ = 0;
  sleeper_id_ = 0;
  baseline_must_wait_ = false;
  searching_ = true;
  restart_search();
}

void Roster::restart_search() {
  hypotheses_[tracks_].become_candidate();
  hypotheses_[tracks_].at_rest = looking_for_unseen();
  origin_ = {};
}

void Roster::note(int id, const Explanation& explanation) {
  notes_[id % notes_.size()] = {id, explanation};
}

std::optional<Explanation> Roster::explain(int id) const {
  const auto& [noted_id, explanation] = notes_[id % notes_.size()];
  return noted_id == id ? std::optional(explanation) : std::nullopt;
}

std::optional<Person> Roster::sleeper() const {
  if (sleeper_id_ == 0 || std::ranges::count(tracks(), sleeper_id_, &Hypothesis::id) > 0) return std::nullopt;
  const double var_m2 = tuning.breathing.var_m2;
  const auto [at_m, floor] = sleeper_.place();
  return Person{sleeper_id_,         at_m,  {},
                {var_m2, 0, var_m2}, floor, static_cast<float>(sleeper_.probability())};
}

void Roster::review(const SiteModel& model, double look_s, double cycles, double heard_share) {
  look_s_ = look_s;
  since_stray_s_ += look_s;
  unnoticed_ *= tracks_ > 0 ? std::exp(-look_s / tuned.unnoticed_memory_s) : 0;
  // The youngest goes first: of two tracks on one person, it then gives way.
  for (size_t index = tracks_; index-- > 0;) {
    review_track(hypotheses_[index], model);
    if (hypotheses_[index].at_home() < tuned.end_probability) end_track(index);
  }
  review_sleeper();
  if (Hypothesis* newcomer = candidate())
    review_candidate(*newcomer, model.visibility(newcomer->filter.stencil()));
  const bool was_looking = looking_for_unseen();
  // A gap or a power cut does not use up the search.
  unseen_s_ = std::max(unseen_s_ - heard_share * std::min<double>(look_s, 2 * tuning.timing.look_s), 0.0);
  unseen_cycles_ = std::max(unseen_cycles_ - heard_share * cycles, 0.0);
  // Whoever was last seen there had a track, and it takes less to keep one than to start one.
  if (was_looking && !looking_for_unseen() && last_seen_ && searching_ &&
      origin_.reason == Reason::kAlreadyThere && candidate()->modes.here() > tuned.end_probability)
    admit(*candidate());

  baseline_must_wait_ = std::ranges::any_of(tracks(), [](const Hypothesis& track) {
    return track.hidden() && track.past.at_exit < 0.5 && track.past.unseen_s < tuned.lost_s;
  });
  const bool wanted =
      std::cmp_less(tracks_, settings_.max_people) || std::ranges::any_of(tracks(), &Hypothesis::hidden);
  if (!std::exchange(searching_, wanted) && wanted) restart_search();
  hypotheses_[tracks_].at_rest = looking_for_unseen();
}

bool Roster::is_beside_older(const Hypothesis& hypothesis) const {
  return std::any_of(hypotheses_.data(), &hypothesis, [&](const Hypothesis& older) {
    return !older.hidden() && apart_m(older.place(), hypothesis.place()) < tuned.apart_m;
  });
}

void Roster::review_track(Hypothesis& track, const SiteModel& model) {
  Hypothesis::History& past = track.past;
  if (!track.hidden()) {
    // Only the links can show that they have not left after all.
    const double shown_s = track.shows_anything() ? look_s_ * model.visibility(track.filter.stencil()) : 0;
    past.at_exit =
        std::max(exits_.closeness(track.place()), past.at_exit * std::exp(-shown_s / tuned.exit_memory_s));
    past.vanished = track.filter.seated() && past.novelty < 0.1F && !anyone_walks(&track);
  }
  // What the candidate had found may be the very person whom this track has now jumped to.
  if (!track.filter.seated() &&
      distance(past.looked_at.position_m, track.place().position_m) > tuning.position.jump_m)
    hypotheses_[tracks_].modes = {};
  past.age_s += look_s_;
  if (is_duplicate(track)) {
    track.modes.doubt(0.5);
    return track.skip_look();
  }
  Rates now = rates(track);
  // While the links may still show the person, the timeouts do not run.
  now.gone_per_s = gone_per_s(track) * (track.hidden() ? 1 : now.at_exit);
  now.vanish_per_s = tuning.modes.vanish_per_s + (anyone_walks(&track) ? tuning.modes.masked_per_s : 0);
  if (!track.shows_anything()) now.vanish_per_s += tuning.modes.stop_per_s * past.at_exit;
  track.modes.predict(now, look_s_);
  track.weigh_look(expectation(track),
                   std::lerp(tuned.lost_at_jump_indoors, tuned.lost_at_jump, now.at_exit));
  past.stirred = std::max(track.modes.moving(), past.stirred * std::exp(-look_s_ / tuned.origin_memory_s));
  past.slip = track.filter.seated() ? std::max(track.slipped() * (past.match != 0 ? 1 : 0),
                                               past.slip * std::exp(-look_s_ / tuned.slip_memory_s))
                                    : 0;
  past.suspect = past.suspect && norm(track.filter.estimate().velocity_m_s) < tuned.following_m_s;
  track.review_rest(model, rest_places_, look_s_);
  if (const Hypothesis* host = host_of(track); host != nullptr && track.hidden() && track.filter.seated())
    track.sit_beside(host->place());
  track.passed_by = std::ranges::any_of(tracks(), [&](const Hypothesis& other) {
    return &other != &track && !other.filter.seated() &&
           apart_m(other.place(), track.place()) < tuned.passing_m;
  });
  track.held = track.id == sleeper_id_;
  // Signatures wait until everyone has been found, or the first would take in the others.
  if (looking_for_unseen()) past.rest_looks = std::min(past.rest_looks, tuning.seat.known_looks);
  // Two walkers under one track would seem one large one.
  const bool is_alone = tracks_ == 1 && hypotheses_[1].past.evidence.offset < tuning.sizes.furniture_offset;
  if (track.modes[Mode::kWalking] > 0.9 && is_alone) {
    log_size_ += static_cast<float>(
        (log_size(past.evidence.offset) - log_size(tuning.sizes.adult_offset) - log_size_) *
        std::min(look_s_ / tuned.size_memory_s, 0.1));
  }
}

void Roster::end_track(size_t index) {
  Hypothesis& track = hypotheses_[index];
  const Reason reason = reason_for_end(track);
  const bool has_left = reason == Reason::kLeft;
  if (track.id != sleeper_id_) note(track.id, {reason, track.past.evidence});
  if (track.past.came_in && !track.past.suspect && !has_left) ++missing_;
  if (tracks_ == 1) missing_ = 0;
  std::rotate(&track, &track + 1, hypotheses_.data() + tracks_);
  --tracks_;
  for (Hypothesis& other : tracks()) {
    other.past.suspect = false;
    if (!has_left || !other.filter.seated()) continue;
    // Its signs of life may have been those of the one who has left, so it has to show some again.
    other.modes.doubt(tuning.sizes.outlier_share);
    other.life = {};
  }
  restart_search();
}

void Roster::review_candidate(Hypothesis& newcomer, double visibility) {
  if (baseline_must_wait_) newcomer.past.novelty = std::max(newcomer.past.novelty, 0.5F);
  Rates now = candidate_rates(newcomer);
  // With nobody to find, the search comes to rest where the links see least or show nothing. Little there
  // could speak against a person, so nothing there may add up to one.
  now.dropped_per_s += (newcomer.shows_anything() ? 1 - visibility : 1) * tuned.blind_drop_per_look / look_s_;
  if (is_beside_older(newcomer)) {
    newcomer.modes.predict({.dropped_per_s = tuning.modes.stop_per_s}, look_s_);
    return newcomer.skip_look();
  }
  newcomer.modes.predict(now, look_s_);
  newcomer.weigh_look(expectation(newcomer), tuned.lost_at_jump);
  if (tracks_ > 0 && origin_.reason == Reason::kCameIn && newcomer.past.evidence.offset > 0)
    unnoticed_ = std::max(unnoticed_, newcomer.modes.here());
  // A knocked node or a shoved chair moves once and is then still. A stranger has to be seen moving.
  const bool may_be_still = origin_.id != 0 || origin_.reason == Reason::kAlreadyThere;
  // Another person's reflections move the links too, but cast no shadow.
  const bool shows_body =
      newcomer.past.evidence.offset > 0 && (tracks_ == 0 || origin_.reason != Reason::kAppeared ||
                                            newcomer.past.shadow_db > tuned.least_shadow_db);
  if (shows_body &&
      (may_be_still ? newcomer.modes.here() : newcomer.modes.moving()) > tuned.start_probability)
    admit(newcomer);
}

bool Roster::has_rivals() const {
  const bool someone_came =
      searching_ && origin_.reason == Reason::kCameIn && hypotheses_[tracks_].past.evidence.motion > 0;
  return tracks_ > 1 || settings_.pets || someone_came || unnoticed_ > tuned.likely_unnoticed;
}

bool Roster::listens_for_life() const {
  return tracks_ == 0
             ? sleeper_.active()
             : std::ranges::all_of(tracks(), [](const Hypothesis& track) { return track.filter.seated(); });
}

void Roster::review_life(const BreathSpectrum& spectrum, const SiteModel& model) {
  for (Hypothesis& track : tracks()) {
    track.weigh_life(spectrum.read(model, track.filter.stencil()));
  }
  // Breathing shows all over a home, so a second sleeper cannot be told from someone who is known.
  if (tracks_ == 0 && sleeper_.active()) sleeper_.weigh(spectrum, model);
}

void Roster::review_sleeper() {
  sleeper_.wait(look_s_);
  if (tracks_ > 0) {
    sleeper_.disturb();
  } else {
    const Hypothesis& search = hypotheses_.front();
    sleeper_.watch(search.place(),
                   grid_.is_outdoors(search.place()) || look_s_ > 2 * tuning.timing.look_s
                       ? 0
                       : search.past.evidence.offset,
                   look_s_);
  }

  const Evidence evidence{.breathing = sleeper_.log_ratio()};
  const auto risen = std::ranges::find(tracks(), sleeper_id_, &Hypothesis::id);
  if (risen != tracks().end()) {
    // Until they walk off they are in the baseline, and their track may fail for want of offsets.
    if (apart_m(risen->place(), sleeper_.place()) < tuned.near_last_seen_m) return;
    // For the same reason another walker's reflections can draw it away.
    if (anyone_walks(&*risen)) return risen->sit({sleeper_.place(), tuning.seat.hidden_var_m2});
    if (risen->past.walked_looks < tuning.seat.least_walk_looks) return;
    sleeper_id_ = 0;
    sleeper_.stop();
  } else if (sleeper_id_ == 0) {
    if (tracks_ == 0 && sleeper_.probability() > tuned.start_probability)
      note(sleeper_id_ = next_id_++, {Reason::kSignsOfLife, evidence});
  } else if (sleeper_.probability() < 0.5) {
    note(std::exchange(sleeper_id_, 0), {Reason::kNoEvidence, evidence});
  }
}

}  // namespace rftrack
