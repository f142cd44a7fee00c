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

void Signature::move(Point position_m, float moving, bool seated, bool settled, float dt_s) {
  moving_ = moving;
  seated_ = seated;
  settled_ = settled;
  if (seated) anchor_m_ = position_m;
  since_stride_s_ = std::min(since_stride_s_ + dt_s, 60.0F);
  const double away_m = distance(position_m, anchor_m_);
  if (away_m <= tuned.slack_m) return;
  anchor_m_ = position_m + (tuned.slack_m / away_m) * (anchor_m_ - position_m);
  odometer_m_ += away_m - tuned.slack_m;
  since_stride_s_ = 0;
}

Signature::Entry& Signature::predict(const LinkSample& sample, float model_db, float spread_db2,
                                     float recent_var_db2, double t_s) {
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
  const auto dt_s = static_cast<float>(t_s - entry.t_s);
  const float changed =
      ((settled_ ? tuned.settled_sway_per_s : tuned.sway_per_s) + tuned.fidget_per_s * restless) * dt_s;
  const float var_db2 = kept * kept * (entry.var_db2 + changed * full_db2) + (1 - kept * kept) * full_db2;
  // When a seat is placed better, nothing has changed on the links.
  const float mean_db = entry.mean_db + (seated_ ? entry.model_db - model_db : 0);
  return entry = {
             kept * mean_db, std::min(var_db2, full_db2), entry.usual_db, model_db, dt_s, odometer_m_, t_s};
}

void Signature::correct(Entry& entry, float error_db, float total_var_db2) {
  const float gain = entry.var_db2 / total_var_db2;
  entry.mean_db += gain * error_db;
  entry.var_db2 *= 1 - gain;
}

}  // namespace rftrack
