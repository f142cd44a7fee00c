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

void MotionGauge::update(float dt_s) {
  const float weight = std::max(agitation_weight_, 1.0F);
  moving_odds_ = std::clamp(tuned.odds_per_agitation * (agitation_sum_ / weight - tuned.moving_agitation),
                            -tuned.max_odds, tuned.max_odds);
  moving_ = 1 / (1 + std::exp(-moving_odds_));
  const float kept =
      weight > 1 ? std::min(tuned.agitation_samples / weight, std::exp(-dt_s / tuned.agitation_memory_s)) : 1;
  agitation_sum_ *= kept;
  agitation_weight_ *= kept;
  independence_ = std::max(
      {independence_ * std::exp(-dt_s / tuned.settling_s), 2 * moving_ - 1, tuned.paused_independence});
}

}  // namespace rftrack
