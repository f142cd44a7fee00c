// What the roster tells each chain of modes: how people come and go, and what they are expected to show.

#include <algorithm>
#include <numbers>

#include "tracker/people/places.h"
#include "tracker/people/roster.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

double nearness(double away_m, double deviation_m) {
  return std::exp(-std::pow(away_m / deviation_m, 2) / 2);
}

}  // namespace

bool Roster::anyone_walks(const Hypothesis* besides) const {
  return std::ranges::any_of(
      tracks(), [&](const Hypothesis& track) { return &track != besides && !track.filter.seated(); });
}

const Hypothesis* Roster::host_of(const Hypothesis& track) const {
  // Where people can leave anywhere, it takes more to believe that they stayed.
  const double reach_m = exits_.known() ? tuned.beside_m : tuned.beside_without_exits_m;
  const auto host = std::ranges::find_if(tracks(), [&](const Hypothesis& other) {
    return &other != &track && !other.hidden() && other.filter.seated() &&
           apart_m(other.place(), track.place()) < reach_m;
  });
  return host == tracks().end() ? nullptr : &*host;
}

double Roster::gone_per_s(const Hypothesis& track) const {
  if (track.past.at_exit < 0.5 && host_of(track) != nullptr) return 0;
  const auto halving = [](double timeout_s) { return std::numbers::ln2 / std::max(timeout_s, 0.1); };
  const double with_exits_s = track.past.came_in ? tuned.lost_after_entry_s : tuned.lost_with_exits_s;
  const double lost_s = std::max<double>(exits_.known() ? with_exits_s : tuned.lost_s, 3 * look_s_);
  const double indoors_per_s = halving(track.past.vanished ? settings_.still_timeout_s : lost_s);
  return std::lerp(indoors_per_s, halving(settings_.exit_timeout_s), std::min(2 * track.past.at_exit, 1.0));
}

double Roster::found_per_s(const Hypothesis& track, Place place) const {
  const double walked_m = track.past.unseen_s * tuning.particles.max_pace_m_s / 2;
  // The more likely it is that they left, the less they explain whatever turns up indoors.
  return tuning.modes.find_per_s * (1 - track.past.at_exit) *
         (nearness(grid_.distance_m(track.past.last_seen, place),
                   tuned.parting_m + std::min<double>(walked_m, tuned.parting_m)) +
          (track.id == sleeper_id_ ? 0 : tuned.found_anywhere_share));
}

Expectation Roster::expectation(const Hypothesis& hypothesis) const {
  const Tuning::Sizes& sizes = tuning.sizes;
  const auto scale = static_cast<float>(site_size() / std::sqrt(settings_.sensitivity));
  int walkers = 0;
  float reflections = 0;
  for (const Hypothesis& track : tracks()) {
    if (&track == &hypothesis || track.filter.seated()) continue;
    ++walkers;
    const auto away_m = static_cast<float>(apart_m(track.place(), hypothesis.place()));
    reflections +=
        sizes.reflection_offset * std::min(sizes.reflection_reach_m / away_m, sizes.near_reflection_ratio);
  }
  const float small_size = std::max({sizes.small_offset, reflections, settings_.pets ? sizes.dog_offset : 0});
  // Beside two walkers, that allowance would make a third of their reflections.
  const float unexplained = walkers == 1 ? sizes.company_share : 1;
  return {.person_size = scale * unexplained * sizes.person_offset,
          .small_size = scale * small_size,
          .reflections = walkers > 0};
}

Rates Roster::rates(const Hypothesis& hypothesis) const {
  return {.at_exit = exits_.known() ? hypothesis.past.at_exit : tuned.exit_without_exits,
          .came_in = hypothesis.past.came_in,
          .novelty = hypothesis.past.novelty};
}

double Roster::appear_per_s() const {
  if (!exits_.known()) return tracks_ == 0 ? tuned.come_in_per_s : tuned.appear_without_exits_per_s;
  // Someone who came in while another walked about may have gone unnoticed at the exit.
  return (anyone_walks(nullptr) ? tuned.appear_in_company_per_s : tuned.appear_per_s) +
         tuned.unnoticed_per_s * unnoticed_ * unnoticed_;
}

Rates Roster::candidate_rates(const Hypothesis& newcomer) {
  const Place at = newcomer.place();
  const Tuning::Modes& modes = tuning.modes;
  Rates now = rates(newcomer);
  now.small_per_s = anyone_walks(nullptr) ? modes.reflection_per_s : modes.small_per_s;
  now.furniture_per_s = tracks_ > 0 ? modes.reflection_per_s : modes.furniture_per_s;
  now.wake_per_s = std::max<double>(now.small_per_s, settings_.pets ? modes.stir_per_s : 0);
  now.fade_per_s = modes.fade_per_s;
  now.step_in_per_s = tuned.step_in_per_s * exits_.closeness(at);
  now.gone_per_s = 1 / look_s_;
  now.dropped_per_s = tuned.candidate_drop_per_look / look_s_;
  const bool jumped = apart_m(at, newcomer.past.looked_at) > tuning.position.jump_m;
  origin_.per_s *= jumped ? 0 : std::exp(-look_s_ / tuned.origin_memory_s);
  const auto add = [&](Origin origin, double walking_share, double still_share) {
    now.walker_per_s += origin.per_s * walking_share;
    now.sitter_per_s += origin.per_s * still_share;
    if (origin.per_s > origin_.per_s) origin_ = origin;
  };

  add({0, Reason::kAppeared, appear_per_s()}, 1, 0);
  add({0, Reason::kCameIn, tuned.come_in_per_s * exits_.closeness(at)}, 1, 0);
  for (const Hypothesis& track : tracks()) {
    add({track.id, Reason::kAppeared, track.modes[Mode::kHidden] * found_per_s(track, at)}, 1,
        tuned.found_at_rest_share);
    add({track.id, Reason::kAppeared, tuned.slips_away_share * track.slipped() * found_per_s(track, at)}, 1,
        0);
  }
  if (sleeper()) {
    const double near = nearness(apart_m(sleeper_.place(), at), 2 * std::sqrt(tuning.breathing.var_m2));
    add({sleeper_id_, Reason::kAppeared,
         tuned.sleeper_rises_per_s * (near + tuned.found_anywhere_share) * (1 - exits_.closeness(at))},
        1, 0);
  } else if (sleeper_id_ == 0 && tracks_ == 0 && !settings_.pets) {
    add({0, Reason::kSignsOfLife, tuned.sleeper_rises_per_s * sleeper_.chance() * tuned.found_anywhere_share},
        1, 0);
  }
  if (looking_for_unseen()) {
    const auto is_near = [&](Place seen) { return apart_m(seen, at) < tuned.near_last_seen_m; };
    const bool expected = !last_seen_ || std::ranges::any_of(*last_seen_, is_near);
    now.furniture_per_s = tuned.unseen_furniture_share * tuned.unseen_per_look / look_s_;
    add({0, Reason::kAlreadyThere, expected ? tuned.unseen_per_look / look_s_ : 0},
        tracks_ > 0 ? tuned.unseen_walker_share : 1, 1);
  }
  return now;
}

}  // namespace rftrack
