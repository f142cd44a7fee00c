#include "tracker/people/presence_meter.h"

#include <algorithm>

#include "tracker/position/evidence_map.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.presence;

}  // namespace

void PresenceMeter::add(const LinkSample& sample, const Interference& others, const Effect& effect,
                        float shadow) {
  const float ambient_db2 = sample.noise_db2 + tuned.ambient_db2 * sample.fade.spread;
  const float change_db = sample.change_db - others.mean_db;
  const float nobody_db2 = ambient_db2 + sample.baseline_var_db2 + others.spread_db2;
  offset_.sum += log_student(change_db - effect.mean_db, nobody_db2 + effect.spread_db2) -
                 log_student(change_db, nobody_db2);
  const float power_db2 = effect.spread_db2 + effect.mean_db * effect.mean_db;
  offset_.weight += power_db2 / (power_db2 + nobody_db2);

  const float shadow_weight =
      shadow / (nobody_db2 + effect.spread_db2) * (ambient_db2 + effect.spread_db2) / sample.fade.spread;
  shadow_db_.sum -= shadow_weight * std::clamp(change_db, -tuned.max_shadow_db, tuned.max_shadow_db);
  shadow_db_.weight += shadow_weight * shadow;

  if (!sample.has_step) return;
  const float quiet_db2 = 2 * ambient_db2 + others.step_spread_db2;
  const float walking_db2 = tuning.model.step_spread_ratio * effect.spread_db2;
  motion_.sum +=
      log_student(sample.step_db, quiet_db2 + walking_db2) - log_student(sample.step_db, quiet_db2);
  motion_.weight += walking_db2 / (walking_db2 + quiet_db2);
}

void PresenceMeter::fade(float dt_s) {
  const float kept = std::exp(-dt_s / tuned.memory_s);
  for (Average* average : {&offset_, &motion_, &shadow_db_}) {
    *average = average->weight > 1e-6F ? Average{average->sum * kept, average->weight * kept} : Average{};
  }
}

}  // namespace rftrack
