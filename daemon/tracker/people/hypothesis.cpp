#include "tracker/people/hypothesis.h"

#include <algorithm>

#include "tracker/people/places.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.seat;

}  // namespace

void Hypothesis::become_candidate() {
  filter.reset();
  strength = {};
  meter = {};
  modes = {};
  past = {};
  id = 0;
  held = false;
}

void Hypothesis::become_track(int new_id) {
  id = new_id;
  past.last_seen = place();
  filter.lock_on();
  signature.restart(past.last_seen.position_m);
  seat.restart({past.last_seen, tuned.unknown_arrival_var_m2});
  if (past.walked_looks == 0 && (modes[Mode::kWalking] < 0.5 || at_rest))
    sit({past.last_seen, tuned.unknown_arrival_var_m2});
  at_rest = false;
}

void Hypothesis::give_way_to(Hypothesis& candidate) {
  candidate.become_track(id);
  candidate.past.age_s = past.age_s;
  candidate.past.came_in = past.came_in;
  // If the candidate is wrong, the person is no less at home for that.
  candidate.modes.keep_at_home(at_home());
  std::swap(*this, candidate);
}

float Hypothesis::faintness() const {
  return std::clamp(
      (tuned.plain_shadow_db - past.shadow_db) / (tuned.plain_shadow_db - tuned.faint_shadow_db), 0.0F, 1.0F);
}

double Hypothesis::slipped() const {
  const bool has_match = filter.seated() && past.match != 0;
  const float unlike =
      has_match ? std::clamp(1 - past.match / tuning.sizes.intact_match, 0.0F, 1.0F) : faintness();
  return past.stirred * unlike * (filter.seated() ? 1 : modes[Mode::kStill]);
}

bool Hypothesis::calm() const {
  return past.evidence.motion < tuning.sizes.walking_motion / 2;
}

void Hypothesis::predict(const SiteModel& model, const LinkSample& sample, float recent_var_db2, double t_s) {
  effect = filter.effect(model, sample);
  link_var_db2 = recent_var_db2;
  entry = &signature.predict(sample, effect.mean_db, strength.spread_db2(effect), recent_var_db2, t_s);
  interference = strength.interference(effect);
  if (filter.seated()) {
    // A sitter takes none of a passing walker's steps, or the walker would seem to vanish beside them.
    interference.step_spread_db2 =
        (passed_by ? 0 : static_cast<float>(modes.moving())) *
        std::min(interference.step_spread_db2, tuned.most_step_spread * effect.spread_db2);
  }
  // A fresh signature may hold some of a neighbour's effect, so others rely on it only by degrees.
  const float known = std::clamp(static_cast<float>(past.rest_looks) / tuned.known_looks - 1, 0.0F, 1.0F);
  interference.mean_db += known * (entry->usual_db - interference.mean_db);
  interference.spread_db2 += known * (entry->var_db2 - interference.spread_db2);
  const auto here = static_cast<float>(1 - modes[Mode::kHidden]);
  interference = {here * interference.mean_db, here * interference.spread_db2,
                  here * interference.step_spread_db2};
}

void Hypothesis::examine(const SiteModel& model, const LinkSample& sample, const Interference& others,
                         Emphasis emphasis) {
  emphasis.steps = strength.baseline_suspect();
  // At rest, reflections are one random draw that repeats, so the shadow counts for more.
  if (at_rest)
    emphasis = {tuned.mean_ratio * std::max(strength.mean(), tuned.least_strength), tuned.spread_ratio,
                tuned.floor_db2};
  filter.add(model, sample, effect, others, emphasis);
  strength.add(sample, others, effect);
  const bool learned =
      id != 0 && !filter.seated() && model.training(sample.link) != SiteModel::Training::kNone;
  const Effect untrained =
      learned ? model.untrained_effect(sample.link, sample.fade, filter.stencil()) : effect;
  meter.add(sample, others, untrained, model.shadow(sample.link, filter.stencil()));
  if (id == 0) return;

  seat.add(sample, others);
  if (filter.seated() && 2 * past.rest_looks >= 3 * tuned.known_looks)
    meter.compare(sample, others, untrained, entry->usual_db, link_var_db2);
  const bool settled = filter.seated() && past.rest_looks >= 2 * tuned.known_looks;
  if (settled && !calm()) return;
  const float share = settled ? entry->dt_s / (entry->dt_s + tuned.signature_memory_s) : 1;
  entry->usual_db += share * (effect.mean_db + entry->mean_db - entry->usual_db);
}

void Hypothesis::update(const SiteModel& model, const Interval& interval, bool cautious) {
  // Whoever stays in one place is not drawn away by a stronger disturbance elsewhere.
  const bool stays = past.rest_looks > 1 || (id != 0 && past.walking < tuned.holding_walking && !hidden());
  const Caution otherwise = cautious ? Caution::kSlow : Caution::kNone;
  filter.update(model, interval, stays || held ? Caution::kHold : otherwise);
  // A slow shift of posture shows in the match, and hardly in the steps.
  const float shifted = past.match == 0 ? 0 : std::clamp(0.5F + tuned.steady_match - past.match, 0.0F, 1.0F);
  const float moving = filter.seated() && passed_by ? 0 : std::max(filter.moving(), shifted);
  signature.move(place().position_m, moving, filter.seated(), past.match != 0, interval.duration_s);
  strength.update(interval.duration_s, filter.seated() ? 0 : filter.moving());
}

void Hypothesis::weigh_look(Expectation expected, double lost_at_jump) {
  const Tuning::People& people = tuning.people;
  const Look look = meter.take();
  const double moved_m = distance(std::exchange(past.looked_at, place()).position_m, place().position_m);
  const bool jumped = moved_m > tuning.position.jump_m;
  if (jumped && !filter.seated()) modes.lose(lost_at_jump);

  // An estimate that wanders over what does not move would count the same offsets again and again.
  const float motion = motion_probability(look);
  const auto stride = static_cast<float>(std::min(moved_m / people.new_place_m, 1.0));
  past.novelty =
      std::max({past.novelty * people.novelty_kept, stride * (at_rest || (id != 0 && jumped) ? 1 : motion),
                people.novelty_of_motion * motion});
  if (look.match)
    past.novelty = std::max(past.novelty,
                            std::min(tuned.changed_novelty * (tuned.steady_match - look.match->value), 1.0F));
  // Nobody rests in an exit, so there the links must go on showing them.
  expected.novelty = std::max(past.novelty, static_cast<float>(2 * past.at_exit - 1));
  expected.outdoors =
      filter.outdoors() * (past.came_in ? static_cast<float>(std::min(10 * past.at_exit, 1.0)) : 1);
  modes.weigh(mode_likelihood(look, expected));

  const float breathing = past.evidence.breathing;
  past.evidence = look.summary();
  past.evidence.breathing = breathing;
  past.shadow_db = std::lerp(past.shadow_db, look.shadow_db.value / (1 + look.shadow_db.var / 4),
                             filter.seated() ? 0.1F : 0.3F);
  past.match = look.match ? look.match->value : 0;
}

void Hypothesis::skip_look() {
  meter = {};
  past.looked_at = place();
}

void Hypothesis::weigh_life(const BreathSpectrum::Reading& reading) {
  const double log_ratio = std::log(life.weigh(reading));
  modes.weigh_life(std::exp(log_ratio < 0 ? faintness() * log_ratio : log_ratio));
  past.evidence.breathing += static_cast<float>(log_ratio);
}

void Hypothesis::review_rest(const SiteModel& model, RestPlaces& places, double look_s) {
  past.unseen_s = hidden() ? past.unseen_s + look_s : 0;
  if (!hidden()) past.last_seen = place();
  if (filter.seated()) return review_stay(model, places, look_s);
  if (modes[Mode::kHidden] > tuned.hidden_probability || (hidden() && past.unseen_s > tuned.after_s / 2))
    return sit({past.last_seen, tuned.hidden_var_m2});

  const bool stays = modes[Mode::kStill] > 0.5 || (signature.stay_s() > look_s && modes.here() > 0.5);
  past.rest_looks = stays ? past.rest_looks + 1 : 0;
  const Covariance error_m2 = filter.error_covariance_m2(model);
  seat.approach({place(), static_cast<float>(error_m2.xx + error_m2.yy) / 2},
                static_cast<float>(modes[Mode::kWalking]), static_cast<float>(modes[Mode::kStirring]));
  past.walked_looks =
      std::min(past.walked_looks + (modes[Mode::kWalking] > 0.5 ? 1 : 0), tuned.least_walk_looks);
  past.walking = std::lerp(past.walking, modes[Mode::kWalking], 0.3);
  const bool has_settled = past.rest_looks * look_s >= tuned.after_s && past.walking < tuned.most_walking;
  const bool never_walked = past.walked_looks < tuned.least_walk_looks && modes[Mode::kStill] > 0.5;
  if (!has_settled && !never_walked) return;
  sit_by_evidence(model, places, look_s);
  begin_stay();
}

void Hypothesis::review_stay(const SiteModel& model, RestPlaces& places, double look_s) {
  // The signature of someone who is hidden is not theirs, and is learned anew.
  past.rest_looks =
      modes[Mode::kHidden] > tuned.doubted_probability ? 0 : std::min(past.rest_looks + 1, 1000);
  const auto stirring = static_cast<float>(passed_by ? 0 : modes[Mode::kStirring]);
  if (seat.stay(stirring, calm() && !hidden() ? 1 - stirring : 0)) sit_by_evidence(model, places, look_s);
  const bool was_short = past.seated_s < tuned.long_stay_s;
  if (past.rest_looks > 0) past.seated_s += look_s;
  if (was_short && past.seated_s >= tuned.long_stay_s) places.add({past.seat.place, tuned.stay_var_m2});
  if (modes[Mode::kWalking] < 0.5) return;
  filter.lock_on();
  past.rest_looks = 0;
  past.walking = 1;
}

void Hypothesis::sit_beside(Place host) {
  const Point away_m = place().position_m - host.position_m;
  if (norm(away_m) > 2 * tuned.beside_m)
    sit({{host.position_m + tuned.beside_m / norm(away_m) * away_m, host.floor}, tuned.hidden_var_m2});
}

void Hypothesis::sit(Fix at) {
  seat.restart(past.seat = at);
  filter.sit(at);
  begin_stay();
}

void Hypothesis::sit_by_evidence(const SiteModel& model, const RestPlaces& places, double look_s) {
  const bool by_steps = past.walked_looks >= tuned.least_walk_looks && look_s < 2 * tuning.timing.look_s;
  past.seat =
      seat.locate(model, tuned.mean_ratio * std::max(strength.mean(), tuned.least_strength), by_steps);
  filter.sit(places.refine(past.seat));
}

void Hypothesis::begin_stay() {
  life = {};
  past.looked_at = place();
  past.seated_s = 0;
  past.evidence.breathing = 0;
}

}  // namespace rftrack
