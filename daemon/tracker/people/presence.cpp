#include "tracker/people/presence.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.presence;

float score_of(const PresenceMeter& meter, const TrackerSettings& settings) {
  return meter.offset() + tuned.score_per_shadow_db * std::min(meter.shadow_db(), tuned.full_shadow_db) +
         tuned.score_per_sensitivity * std::log(static_cast<float>(settings.sensitivity));
}

/// With few links, one person's reflections more often line up to look like another.
float company_score(const Circumstances& now) {
  return tuned.company_score + tuned.company_score_nodes / now.nodes;
}

}  // namespace

bool Presence::confirm(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  since_motion_s_ = meter.motion() > tuned.some_motion ? 0 : since_motion_s_ + dt_s;
  const float score = score_of(meter, settings);
  float rate = (score - tuned.birth_score) / tuned.birth_score_s;
  if (now.others > 0) {
    const float margin = score - company_score(now);
    rate = std::min((margin + tuned.company_motion_weight * meter.motion()) / tuned.company_score_s,
                    1 / tuned.company_birth_s);
    if (now.may_be_unseen) rate = margin / tuned.unseen_score_s;
    if (now.expected) rate = (margin + tuned.expected_bonus) / tuned.birth_score_s;
  }
  const bool known = now.may_be_unseen || now.expected;
  const bool plausible = (known || since_motion_s_ < tuned.motion_latch_s) &&
                         now.nearest_other_m > tuned.apart_m && now.outdoors < tuning.plan.outdoors_at_birth;
  confidence_ = std::clamp(confidence_ + dt_s * (plausible ? rate : std::min(rate, -1.0F)), 0.0F, 1.0F);
  born_at_ = now.place;
  walked_ = known;
  since_motion_s_ = confidence_ < 1 ? since_motion_s_ : 0;
  proven_s_ = now.expected ? tuned.proven_s / 2 : 0;
  if (confidence_ < 1) return false;
  if (now.others > 0) confidence_ = tuned.newcomer_confidence;
  return true;
}

bool Presence::sustain(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  const bool company = now.others > 0;
  const bool moving = now.moving > 0.5F && (!company || meter.motion() > tuned.walking_motion);
  still_s_ =
      moving ? std::max(std::min<double>(still_s_, 2 * tuned.settled_s) - 5 * dt_s, 0.0) : still_s_ + dt_s;
  since_motion_s_ = meter.motion() > tuned.some_motion ? 0 : since_motion_s_ + dt_s;
  age_s_ += dt_s;
  if (meter.motion() > tuned.own_motion) motion_s_ += dt_s;
  walked_ = walked_ || (motion_s_ > tuned.walked_s && apart_m(now.place, born_at_) > tuned.walked_m);
  if (still_s_ == 0 && seat_ && apart_m(*seat_, now.place) > tuned.walked_m) seat_is_confirmed_ = false;
  if (still_s_ > tuned.settled_s) {
    seat_ = now.place;
    seat_is_confirmed_ = seat_is_confirmed_ || (walked_ && meter.shadow_db() > tuned.least_shadow_db) ||
                         (!company && since_motion_s_ == 0);
  }

  const float score = score_of(meter, settings);
  // A false track made by another person's reflections moves when they do, so a moving track needs more.
  // One that is proven and at rest needs less, since it may have stopped where few links cross.
  float needed =
      company && (moving || !proven()) ? company_score(now) - tuned.company_hysteresis : tuned.hold_score;
  // Someone who has just left often leaves a door in a new position.
  if (!moving && !seat_is_confirmed_ && meter.shadow_db() < tuned.faint_shadow_db)
    needed = std::max(needed, tuned.shadowless_score);
  if (now.at_exit && !moving) needed = tuned.exit_score;
  const bool has_left = moving && now.outdoors > tuning.plan.outdoors_at_end;
  const bool alive = !has_left && !furniture(meter, now, settings);
  const bool evident = alive && (score > needed || (!company && meter.motion() > tuned.walking_motion));
  if (evident && now.nearest_other_m > tuned.apart_m && !now.other_fading) proven_s_ += dt_s;

  // How long the track may go on without evidence.
  double timeout_s = company ? tuned.company_clear_s : tuned.clear_s;
  const bool settled = still_s_ > tuned.settled_s && score > tuned.gone_score && alive;
  if (now.at_exit) {
    timeout_s = settings.exit_timeout_s;
  } else if (settled) {
    timeout_s = settings.still_timeout_s;  // Leaving would have shown as motion.
  }
  weak_s_ = std::clamp(weak_s_ + (evident || settled ? -dt_s : dt_s), 0.0, 1.0);
  confidence_ = std::clamp(
      confidence_ + static_cast<float>(dt_s / (evident ? tuned.clear_s : -std::max(timeout_s, 0.1))), 0.0F,
      1.0F);
  return confidence_ > 0;
}

bool Presence::furniture(const PresenceMeter& meter, const Circumstances& now,
                         const TrackerSettings& settings) const {
  if (since_motion_s_ > std::max<double>(tuned.lifeless_s, settings.still_timeout_s)) return true;
  // Furniture does not move in an empty home, so a lone track is more likely a person, and is kept longer.
  if (now.others == 0) return !seat_is_confirmed_ && since_motion_s_ > settings.still_timeout_s;
  // Furniture spreads the links as a body does, but it casts no shadow and takes no steps.
  const bool bodiless = meter.shadow_db() < tuned.least_shadow_db && meter.motion() < tuned.walking_motion;
  return walked_ ? bodiless && still_s_ < tuned.settled_s : bodiless || age_s_ > tuned.unwalked_s;
}

bool Presence::proven() const {
  return walked_ && proven_s_ >= tuned.proven_s;
}

void Presence::restore_confidence() {
  confidence_ = std::max(confidence_, 0.5F);
}

}  // namespace rftrack
