#include "tracker/links/strength.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.strength;

}  // namespace

void Strength::Factor::add_spread(float error_db, float rest_db2, float own_db2) {
  // The derivative of the Student-t's log-likelihood by the logarithm of the factor.
  const float total_db2 = rest_db2 + value * own_db2;
  const float ratio = error_db * error_db / total_db2;
  const float share = value * own_db2 / total_db2;
  rise += share * ((kTailDegrees + 1) * ratio / (kTailDegrees + ratio) - 1);
  weight += share * share / 2;
}

void Strength::Factor::update(float share, float least, float most) {
  *this = {
      std::clamp(value * std::exp(share * std::clamp(rise / (weight + 0.1F), -3.0F, 3.0F)), least, most)};
}

void Strength::add(const LinkSample& sample, const Interference& others, const Effect& effect) {
  const float rest_db2 = sample.noise_db2 + sample.baseline_var_db2 + others.spread_db2;
  const float mean_db = mean_.value * effect.mean_db;
  const float error_db = sample.change_db - others.mean_db - mean_db;
  const float precision = 1 / (rest_db2 + spread_.value * effect.spread_db2 + error_db * error_db / 16);
  mean_.rise += precision * mean_db * error_db;
  mean_.weight += precision * mean_db * mean_db;
  spread_.add_spread(error_db, rest_db2, effect.spread_db2);
  if (sample.has_step)
    step_spread_.add_spread(sample.step_db, 2 * sample.noise_db2 + others.step_spread_db2, effect.spread_db2);
}

void Strength::update(float dt_s, float moving) {
  age_s_ = std::min(age_s_ + dt_s, tuned.memory_s);
  const float share = std::min(dt_s / age_s_, 0.3F);
  mean_.update(share, 0.7F, 3);
  spread_.update(share, tuned.least_spread, tuned.most_spread);
  step_spread_.update(std::min(dt_s / tuned.step_memory_s, 0.3F), tuned.least_step_spread, tuned.most_spread);
  if (moving > 0.9F)
    walking_spread_ += (std::max(step_spread_.value, tuned.least_walking_spread) - walking_spread_) * dt_s /
                       tuned.walking_memory_s;
}

bool Strength::baseline_suspect() const {
  return spread_.value > tuned.suspect_ratio * walking_spread_;
}

Interference Strength::interference(const Effect& effect) const {
  const float mean_db = mean_.value * effect.mean_db;
  return {
      mean_db,
      spread_.value * effect.spread_db2 + tuned.mean_error_share * tuned.mean_error_share * mean_db * mean_db,
      step_spread_.value * effect.spread_db2};
}

}  // namespace rftrack
