#include "tracker/people/look.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.look;

/// More could overflow a double.
constexpr int kMaxFactors = 48;

/// 0 unless the samples rule that out.
float likeliest_size(const SizeLadder::Values& likelihood) {
  if (likelihood[0] > 0.05) return 0;
  return SizeLadder::kSizes[std::ranges::max_element(likelihood) - likelihood.begin()];
}

}  // namespace

SizeLadder::SizeLadder() {
  spreads_.fill(1);
  tails_.fill(1);
}

void SizeLadder::add(float value_db, float mean_db, float floor_db2, float spread_db2) {
  for (int rung = 0; rung < kRungs; ++rung) {
    const float spread = floor_db2 + kSizes[rung] * spread_db2;
    const float error_db = value_db - std::min(kSizes[rung], 1.0F) * mean_db;
    spreads_[rung] *= spread;
    tails_[rung] *= spread + error_db * error_db / kTailDegrees;
  }
  if (++samples_ % kMaxFactors != 0) return;
  earlier_ = log_likelihood();
  spreads_.fill(1);
  tails_.fill(1);
}

SizeLadder::Values SizeLadder::log_likelihood() const {
  Values values = earlier_;
  for (int rung = 0; rung < kRungs; ++rung)
    values[rung] +=
        (kTailDegrees * std::log(spreads_[rung]) - (kTailDegrees + 1) * std::log(tails_[rung])) / 2;
  return values;
}

SizeLadder::Values SizeLadder::likelihood() const {
  Values values = log_likelihood();
  const double top = std::ranges::max(values);
  // The more samples a look has, the more of their errors they share.
  const double share = std::lerp(1.0, tuned.independent_share, samples_ / (samples_ + tuned.many_samples));
  for (double& value : values) value = std::exp(share * (value - top));
  return values;
}

Evidence Look::summary() const {
  return {likeliest_size(motion), likeliest_size(offset), shadow_db.value};
}

void LookMeter::add(const LinkSample& sample, const Interference& others, const Effect& effect,
                    float shadow) {
  if (effect.spread_db2 < tuned.least_spread_db2) return;
  const float ambient_db2 = sample.noise_db2 + tuned.ambient_db2 * sample.fade.spread;
  const float nobody_db2 = ambient_db2 + sample.baseline_var_db2 + others.spread_db2;
  const float change_db = sample.change_db - others.mean_db;
  offset_.add(change_db, effect.mean_db, nobody_db2, effect.spread_db2);
  if (sample.has_step) {
    motion_.add(sample.step_db, 0, 2 * ambient_db2 + others.step_spread_db2,
                tuning.model.step_spread_ratio * effect.spread_db2);
  }
  const float weight = shadow / (nobody_db2 + 2 * effect.spread_db2);
  shadow_db_.moment -= weight * std::clamp(change_db, -tuned.max_shadow_db, tuned.max_shadow_db);
  shadow_db_.precision += weight * shadow;
}

void LookMeter::compare(const LinkSample& sample, const Interference& others, const Effect& effect,
                        float usual_db, float recent_var_db2) {
  // No one link counts for much, however deep its fade, and links far from the seat count for little.
  const float var_db2 = 4 * sample.noise_db2 + 1 + std::max(others.spread_db2, recent_var_db2);
  const float weight = usual_db * effect.spread_db2 / (effect.spread_db2 + tuned.near_spread_db2) /
                       (usual_db * usual_db / 4 + var_db2);
  // Outliers are clipped about the middle, which favours neither answer.
  const float limit_db = std::abs(usual_db) + 2 * std::sqrt(var_db2);
  match_.moment += weight * (usual_db / 2 + std::clamp(sample.change_db - others.mean_db - usual_db / 2,
                                                       -limit_db, limit_db));
  match_.precision += weight * usual_db;
}

Look LookMeter::take() {
  Look look{motion_.likelihood(), offset_.likelihood(), shadow_db_.measured()};
  if (match_.precision > 0) look.match = match_.measured();
  *this = {};
  return look;
}

}  // namespace rftrack
