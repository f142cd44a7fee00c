#include "tracker/position/motion_gauge.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.motion;

}  // namespace

void MotionGauge::add(const LinkSample& sample, const Interference& others, const Effect& effect) {
  if (!sample.has_step) return;
  const float quiet_db2 = 2 * sample.noise_db2 + others.step_spread_db2;
  const float weight = effect.spread_db2 / (effect.spread_db2 + 1 + others.step_spread_db2);
  agitation_sum_ +=
      weight * std::log((1 + sample.step_db * sample.step_db / quiet_db2) / tuned.quiet_step_ratio);
  agitation_weight_ += weight;
}

void MotionGauge::update(float dt_s, bool intact) {
  const float weight = std::max(agitation_weight_, 1.0F);
  moving_odds_ = std::clamp(tuned.odds_per_agitation * (agitation_sum_ / weight - tuned.moving_agitation),
                            -tuned.max_odds, tuned.max_odds);
  seated_ = intact && rest_s_ > tuned.pause_s;
  if (seated_) moving_odds_ = -tuned.max_odds;
  moving_ = 1 / (1 + std::exp(-moving_odds_));
  const float kept =
      weight > 1 ? std::min(tuned.agitation_samples / weight, std::exp(-dt_s / tuned.agitation_memory_s)) : 1;
  agitation_sum_ *= kept;
  agitation_weight_ *= kept;

  rest_s_ =
      std::clamp(rest_s_ + dt_s * (moving_ > 0.5F ? -tuned.rest_spent_per_s : 1), 0.0F, tuned.settled_s);
  stay_s_ = rest_s_ > 0 ? std::min(stay_s_ + dt_s, 100 * tuned.long_stay_s) : 0;
  independence_ = std::max(
      {independence_ * std::exp(-dt_s / tuned.settling_s), 2 * moving_ - 1, tuned.paused_independence});
}

float MotionGauge::walking_odds() const {
  return moving_odds_ - 2 * tuned.max_odds * settled_share();
}

float MotionGauge::independence() const {
  // Over hours the links drift, and would carry the estimate with them.
  return std::lerp(independence_,
                   tuned.settled_independence * tuned.long_stay_s / std::max(stay_s_, tuned.long_stay_s),
                   settled_share());
}

float MotionGauge::settled_share() const {
  return std::clamp((rest_s_ - tuned.pause_s) / (tuned.settled_s - tuned.pause_s), 0.0F, 1.0F);
}

}  // namespace rftrack
