#include "tracking/fusion/presence.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr float kBirthOffset = 0.35;
constexpr float kBirthMotion = 0.25;
constexpr float kBirthS = 0.3;
constexpr float kCompanyOffset = 0.1;
constexpr float kCompanyBirthS = 1;
constexpr float kHoldOffset = 0.05;
constexpr float kCompanyHoldOffset = 0.0;
constexpr float kClearS = 3;
constexpr float kApartM = 0.8;

}  // namespace

bool Presence::confirm(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  const float needed = (now.others > 0 ? kCompanyOffset : kBirthOffset) / settings.sensitivity;
  const bool arrived = now.may_be_unseen || meter.motion() > needed * kBirthMotion / kBirthOffset;
  const bool seen = meter.offset() > needed && arrived && now.nearest_other_m > kApartM;
  confidence_ = std::clamp(confidence_ + (seen ? dt_s : -dt_s) / (now.others > 0 ? kCompanyBirthS : kBirthS),
                           0.0F, 1.0F);
  return confidence_ == 1;
}

bool Presence::sustain(const PresenceMeter& meter, const Circumstances& now, const TrackerSettings& settings,
                       float dt_s) {
  age_s_ += dt_s;
  still_s_ = now.moving > 0.5F ? std::max(std::min(still_s_, 10.0) - 5 * dt_s, 0.0) : still_s_ + dt_s;
  const bool seen = std::max(meter.offset(), meter.motion()) >
                    (now.others > 0 ? kCompanyHoldOffset : kHoldOffset) / settings.sensitivity;
  confidence_ = std::clamp(confidence_ + (seen ? dt_s : -dt_s) / kClearS, 0.0F, 1.0F);
  return confidence_ > 0;
}

}  // namespace rftrack
