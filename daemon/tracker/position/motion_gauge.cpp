#include "tracker/position/motion_gauge.h"

#include <algorithm>

namespace rftrack {
namespace {

// Agitation is the mean of ln(1 + step^2 / noise), scaled to be zero for noise alone. It is remembered for
// so many samples near the person, or so long if that comes first.
constexpr float kQuietStepRatio = 1.7;
constexpr float kAgitationSamples = 45;
constexpr float kAgitationMemoryS = 0.4;
constexpr float kMovingAgitation = 0.11;
constexpr float kOddsPerAgitation = 8;
constexpr float kMaxOdds = 3;

constexpr float kSettlingS = 2;
constexpr float kPausedNovelty = 0.4;
constexpr float kSettledNovelty = 0.05;
constexpr float kPauseS = 7;
constexpr float kSettledS = 15;
constexpr float kLongStayS = 60;

constexpr float kRestSpentPerS = 3;

}  // namespace

void MotionGauge::add(const LinkSample& sample, const Interference& others, const Effect& effect) {
  if (!sample.has_step) return;
  const float quiet_db2 = 2 * sample.noise_db2 + others.step_spread_db2;
  const float weight = effect.spread_db2 / (effect.spread_db2 + 1 + others.step_spread_db2);
  agitation_sum_ += weight * std::log((1 + sample.step_db * sample.step_db / quiet_db2) / kQuietStepRatio);
  agitation_weight_ += weight;
}

void MotionGauge::update(float dt_s, bool intact) {
  const float weight = std::max(agitation_weight_, 1.0F);
  moving_odds_ =
      std::clamp(kOddsPerAgitation * (agitation_sum_ / weight - kMovingAgitation), -kMaxOdds, kMaxOdds);
  seated_ = intact && rest_s_ > kPauseS;
  if (seated_) moving_odds_ = -kMaxOdds;
  moving_ = 1 / (1 + std::exp(-moving_odds_));
  const float kept =
      weight > 1 ? std::min(kAgitationSamples / weight, std::exp(-dt_s / kAgitationMemoryS)) : 1;
  agitation_sum_ *= kept;
  agitation_weight_ *= kept;

  rest_s_ = std::clamp(rest_s_ + dt_s * (moving_ > 0.5F ? -kRestSpentPerS : 1), 0.0F, kSettledS);
  stay_s_ = rest_s_ > 0 ? std::min(stay_s_ + dt_s, 100 * kLongStayS) : 0;
  novelty_ = std::max({novelty_ * std::exp(-dt_s / kSettlingS), 2 * moving_ - 1, kPausedNovelty});
}

float MotionGauge::walking_odds() const {
  return moving_odds_ - 2 * kMaxOdds * inertia();
}

float MotionGauge::novelty() const {
  // Over hours the links drift, and would carry the estimate with them.
  return std::lerp(novelty_, kSettledNovelty * kLongStayS / std::max(stay_s_, kLongStayS), inertia());
}

float MotionGauge::inertia() const {
  return std::clamp((rest_s_ - kPauseS) / (kSettledS - kPauseS), 0.0F, 1.0F);
}

}  // namespace rftrack
