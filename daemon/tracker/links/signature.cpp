#include "tracker/links/signature.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr float kSlackM = 0.5;
constexpr float kForgottenAfterM = 0.15;
/// A variance that also covers the tails of a Student-t.
constexpr float kFullSpreadRatio = 3;
constexpr float kLeastSpreadDb2 = 0.2;
constexpr float kMatchMemoryS = 0.25;
constexpr float kMatchNoiseRatio = 4;
constexpr float kIntactMatch = 0.7;
constexpr float kMatureS = 7;
constexpr float kStrideS = 1;
constexpr float kSurelyMoving = 0.8;
constexpr float kWalkerUnrestRatio = 3;
constexpr float kWalkerShare = 0.2;
constexpr float kSwayPerS = 0.003;
constexpr float kFidgetPerS = 1;

}  // namespace

Signature::Signature(int links) : entries_(links * kMaxChannels) {}

void Signature::restart(Point position_m) {
  anchor_m_ = position_m;
  since_stride_s_ = kStrideS;
  odometer_m_ += 100 * kForgottenAfterM;
}

void Signature::move(Point position_m, float moving, float dt_s) {
  moving_ = moving;
  const float kept = match_weight_ > 1 ? std::exp(-dt_s / kMatchMemoryS) : 1;
  match_sum_ *= kept;
  match_weight_ *= kept;
  since_stride_s_ = std::min(since_stride_s_ + dt_s, kMatureS);
  const double away_m = distance(position_m, anchor_m_);
  if (away_m <= kSlackM) return;
  anchor_m_ = position_m + (kSlackM / away_m) * (anchor_m_ - position_m);
  odometer_m_ += away_m - kSlackM;
  since_stride_s_ = 0;
}

Signature::Entry& Signature::predict(const LinkSample& sample, float spread_db2, float unrest_db2,
                                     double t_s) {
  Entry& entry = entries_[sample.link * kMaxChannels + sample.channel];
  const float full_db2 = kFullSpreadRatio * spread_db2 + kLeastSpreadDb2 * sample.fade.spread;
  if (since_stride_s_ < kStrideS && moving_ > kSurelyMoving) {
    // A walker cannot hold a link steady at a wrong level, so what does that is left to the baseline.
    // The odometer reading makes the next prediction start afresh.
    return entry = {.var_db2 = std::min(full_db2, kWalkerUnrestRatio * unrest_db2 + kWalkerShare * full_db2),
                    .t_s = t_s};
  }
  const auto walked = static_cast<float>((odometer_m_ - entry.odometer_m) / kForgottenAfterM);
  const float kept = walked < 10 ? std::exp(-walked) : 0;
  const float restless = std::max(2 * moving_ - 1, 0.0F);
  const auto changed = static_cast<float>((kSwayPerS + kFidgetPerS * restless) * (t_s - entry.t_s));
  const float var_db2 = kept * kept * (entry.var_db2 + changed * full_db2) + (1 - kept * kept) * full_db2;
  return entry = {kept * entry.mean_db, std::min(var_db2, full_db2), odometer_m_, t_s};
}

void Signature::compare(float change_db, float expected_db, float noise_db2) {
  // A regression in which no one link counts for much, however deep its fade.
  const float weight = expected_db / (expected_db * expected_db + kMatchNoiseRatio * noise_db2 + 1);
  match_sum_ += weight * (expected_db + std::clamp(change_db - expected_db, -2 * std::abs(expected_db),
                                                   2 * std::abs(expected_db)));
  match_weight_ += weight * expected_db;
}

bool Signature::intact() const {
  return since_stride_s_ >= kMatureS && match_sum_ > kIntactMatch * match_weight_;
}

void Signature::correct(Entry& entry, float error_db, float total_var_db2) {
  const float gain = entry.var_db2 / total_var_db2;
  entry.mean_db += gain * error_db;
  entry.var_db2 *= 1 - gain;
}

}  // namespace rftrack
