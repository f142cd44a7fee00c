#include "tracker/links/signature.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.signature;

}  // namespace

Signature::Signature(int links) : entries_(links * kMaxChannels) {}

void Signature::restart(Point position_m) {
  anchor_m_ = position_m;
  since_stride_s_ = tuned.stride_s;
  odometer_m_ += 100 * tuned.forgotten_after_m;
}

void Signature::move(Point position_m, float moving, float dt_s) {
  moving_ = moving;
  const float kept = match_weight_ > 1 ? std::exp(-dt_s / tuned.match_memory_s) : 1;
  match_sum_ *= kept;
  match_weight_ *= kept;
  since_stride_s_ = std::min(since_stride_s_ + dt_s, tuned.mature_s);
  const double away_m = distance(position_m, anchor_m_);
  if (away_m <= tuned.slack_m) return;
  anchor_m_ = position_m + (tuned.slack_m / away_m) * (anchor_m_ - position_m);
  odometer_m_ += away_m - tuned.slack_m;
  since_stride_s_ = 0;
}

Signature::Entry& Signature::predict(const LinkSample& sample, float spread_db2, float recent_var_db2,
                                     double t_s) {
  Entry& entry = entries_[sample.link * kMaxChannels + sample.channel];
  const float full_db2 = tuned.full_spread_ratio * spread_db2 + tuned.least_spread_db2 * sample.fade.spread;
  if (since_stride_s_ < tuned.stride_s && moving_ > tuned.surely_moving) {
    // A walker makes links vary, so a steady offset is not theirs, and is left for the baseline to take up.
    // The entry's default odometer reading makes the next prediction start from nothing.
    return entry = {.var_db2 = std::min(full_db2, tuned.walker_recent_var_ratio * recent_var_db2 +
                                                      tuned.walker_share * full_db2),
                    .t_s = t_s};
  }
  const auto walked = static_cast<float>((odometer_m_ - entry.odometer_m) / tuned.forgotten_after_m);
  const float kept = walked < 10 ? std::exp(-walked) : 0;
  const float restless = std::max(2 * moving_ - 1, 0.0F);
  const auto changed =
      static_cast<float>((tuned.sway_per_s + tuned.fidget_per_s * restless) * (t_s - entry.t_s));
  const float var_db2 = kept * kept * (entry.var_db2 + changed * full_db2) + (1 - kept * kept) * full_db2;
  return entry = {kept * entry.mean_db, std::min(var_db2, full_db2), odometer_m_, t_s};
}

void Signature::compare(float change_db, float expected_db, float noise_db2) {
  // A regression in which no one link counts for much, however deep its fade.
  const float weight = expected_db / (expected_db * expected_db + tuned.match_noise_ratio * noise_db2 + 1);
  match_sum_ += weight * (expected_db + std::clamp(change_db - expected_db, -2 * std::abs(expected_db),
                                                   2 * std::abs(expected_db)));
  match_weight_ += weight * expected_db;
}

bool Signature::intact() const {
  return since_stride_s_ >= tuned.mature_s && match_sum_ > tuned.intact_match * match_weight_;
}

void Signature::correct(Entry& entry, float error_db, float total_var_db2) {
  const float gain = entry.var_db2 / total_var_db2;
  entry.mean_db += gain * error_db;
  entry.var_db2 *= 1 - gain;
}

}  // namespace rftrack
