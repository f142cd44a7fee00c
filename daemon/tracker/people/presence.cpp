#include "tracker/people/presence.h"

#include <algorithm>

namespace rftrack {
namespace {

// A score is the meter's offset plus a share of its shadow. It is near -0.45 in an empty site, and from
// 0.2 to 1.5 for a person.
constexpr float kPerShadowDb = 0.15;
constexpr float kFullShadowDb = 3;
constexpr float kScorePerSensitivity = 0.25;  // For a factor of e.

// A birth takes recent motion, and an integral over time of the score above a threshold.
constexpr float kBirthScore = 0;
constexpr float kBirthScoreS = 0.08;
constexpr float kSomeMotion = -0.27;
constexpr float kMotionLatchS = 1.5;

// The same where people are already tracked.
constexpr float kCompanyScore = 0.19;
constexpr float kCompanyScoreNodes = 3.2;
constexpr float kCompanyScoreS = 0.45;
constexpr float kCompanyMotionWeight = 0.5;
constexpr float kUnseenScoreS = 0.15;
constexpr float kExpectedBonus = 0.07;
constexpr float kApartM = 0.9;
constexpr float kNewcomerConfidence = 0.5;
/// Outlasts the burst of steps that furniture makes as it is moved.
constexpr float kCompanyBirthS = 1.6;

// What keeps a track.
constexpr float kHoldScore = 0.03;
constexpr float kExitScore = 0.3;
constexpr float kGoneScore = -0.25;
constexpr float kCompanyHysteresis = 0.12;
constexpr float kWalkingMotion = -0.15;
constexpr float kClearS = 4;
constexpr float kCompanyClearS = 2.5;
constexpr float kSettledS = 8;
constexpr float kProvenS = 4;

// What tells a person from furniture.
constexpr float kLeastShadowDb = 0.6;
constexpr float kOwnMotion = -0.05;
constexpr float kWalkedS = 1.5;
constexpr float kWalkedM = 1;
constexpr float kUnwalkedS = 10;
constexpr float kFaintShadowDb = 0.4;
constexpr float kShadowlessScore = 0.25;
/// Longer than a night, since a sleeper's turning can go unnoticed.
constexpr float kLifelessS = 12 * 3600;

float score_of(const PresenceMeter& meter, const TrackerSettings& settings) {
  return meter.offset() + kPerShadowDb * std::min(meter.shadow_db(), kFullShadowDb) +
         kScorePerSensitivity * std::log(static_cast<float>(settings.sensitivity));
}

/// With few links, one person's reflections more often line up to look like another.
float company_score(const Circumstances& now) {
  return kCompanyScore + kCompanyScoreNodes / now.nodes;
}

}  // namespace

bool Presence::confirm(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  since_motion_s_ = meter.motion() > kSomeMotion ? 0 : since_motion_s_ + dt_s;
  const float score = score_of(meter, settings);
  float rate = (score - kBirthScore) / kBirthScoreS;
  if (now.others > 0) {
    const float margin = score - company_score(now);
    rate = std::min((margin + kCompanyMotionWeight * meter.motion()) / kCompanyScoreS, 1 / kCompanyBirthS);
    if (now.may_be_unseen) rate = margin / kUnseenScoreS;
    if (now.expected) rate = (margin + kExpectedBonus) / kBirthScoreS;
  }
  const bool known = now.may_be_unseen || now.expected;
  const bool plausible = (known || since_motion_s_ < kMotionLatchS) && now.nearest_other_m > kApartM;
  confidence_ = std::clamp(confidence_ + dt_s * (plausible ? rate : std::min(rate, -1.0F)), 0.0F, 1.0F);
  born_m_ = now.position_m;
  walked_ = known;
  since_motion_s_ = confidence_ < 1 ? since_motion_s_ : 0;
  proven_s_ = now.expected ? kProvenS / 2 : 0;
  if (confidence_ < 1) return false;
  if (now.others > 0) confidence_ = kNewcomerConfidence;
  return true;
}

bool Presence::sustain(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  const bool company = now.others > 0;
  const bool moving = now.moving > 0.5F && (!company || meter.motion() > kWalkingMotion);
  still_s_ = moving ? std::max(std::min<double>(still_s_, 2 * kSettledS) - 5 * dt_s, 0.0) : still_s_ + dt_s;
  since_motion_s_ = meter.motion() > kSomeMotion ? 0 : since_motion_s_ + dt_s;
  age_s_ += dt_s;
  if (meter.motion() > kOwnMotion) motion_s_ += dt_s;
  walked_ = walked_ || (motion_s_ > kWalkedS && distance(now.position_m, born_m_) > kWalkedM);
  if (still_s_ == 0 && seat_m_ && distance(*seat_m_, now.position_m) > kWalkedM) lives_here_ = false;
  if (still_s_ > kSettledS) {
    seat_m_ = now.position_m;
    lives_here_ =
        lives_here_ || (walked_ && meter.shadow_db() > kLeastShadowDb) || (!company && since_motion_s_ == 0);
  }

  const float score = score_of(meter, settings);
  // A track that is only another's reflection moves with them. One that has proved itself may stop in a poor
  // spot.
  float needed = company && (moving || !proven()) ? company_score(now) - kCompanyHysteresis : kHoldScore;
  // Someone who has just left often leaves a door in a new position.
  if (!moving && !lives_here_ && meter.shadow_db() < kFaintShadowDb)
    needed = std::max(needed, kShadowlessScore);
  if (now.at_exit && !moving) needed = kExitScore;
  const bool alive = !furniture(meter, now, settings);
  const bool evident = alive && (score > needed || (!company && meter.motion() > kWalkingMotion));
  if (evident && now.nearest_other_m > kApartM && !now.other_adrift) proven_s_ += dt_s;

  // How long the track may go on without evidence.
  double timeout_s = company ? kCompanyClearS : kClearS;
  const bool settled = still_s_ > kSettledS && score > kGoneScore && alive;
  if (now.at_exit) {
    timeout_s = settings.exit_timeout_s;
  } else if (settled) {
    timeout_s = settings.still_timeout_s;  // Nobody leaves a chair without moving first.
  }
  weak_s_ = std::clamp(weak_s_ + (evident || settled ? -dt_s : dt_s), 0.0, 1.0);
  confidence_ = std::clamp(
      confidence_ + static_cast<float>(dt_s / (evident ? kClearS : -std::max(timeout_s, 0.1))), 0.0F, 1.0F);
  return confidence_ > 0;
}

bool Presence::furniture(const PresenceMeter& meter, const Circumstances& now,
                         const TrackerSettings& settings) const {
  if (since_motion_s_ > std::max<double>(kLifelessS, settings.still_timeout_s)) return true;
  // It takes a person to move furniture, so a lone track gets the benefit of the doubt.
  if (now.others == 0) return !lives_here_ && since_motion_s_ > settings.still_timeout_s;
  // Furniture spreads the links as a body does, but it casts no shadow and takes no steps.
  const bool bodiless = meter.shadow_db() < kLeastShadowDb && meter.motion() < kWalkingMotion;
  return walked_ ? bodiless && still_s_ < kSettledS : bodiless || age_s_ > kUnwalkedS;
}

bool Presence::proven() const {
  return walked_ && proven_s_ >= kProvenS;
}

void Presence::acquit() {
  confidence_ = std::max(confidence_, 0.5F);
}

}  // namespace rftrack
