#include "tracker/people/hypothesis.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

}  // namespace

void Hypothesis::become_candidate() {
  filter.reset();
  strength = {};
  meter = {};
  presence = {};
  id = met_id = 0;
}

void Hypothesis::predict(const SiteModel& model, const LinkSample& sample, float recent_var_db2, double t_s) {
  effect = filter.effect(model, sample);
  entry = &signature.predict(sample, strength.spread_db2(effect), recent_var_db2, t_s);
  // A fresh signature may hold some of a neighbour's effect, so others rely on it only by degrees.
  const auto known =
      static_cast<float>(std::clamp(presence.still_s() / tuned.signature_known_s - 1, 0.0, 1.0));
  interference = strength.interference(effect);
  interference.mean_db += known * (effect.mean_db + entry->mean_db - interference.mean_db);
  interference.spread_db2 += known * (entry->var_db2 - interference.spread_db2);
  if (filter.seated()) interference.step_spread_db2 = 0;
}

void Hypothesis::examine(const SiteModel& model, const LinkSample& sample, const Interference& others,
                         bool alone, Emphasis emphasis) {
  emphasis.steps = strength.baseline_suspect();
  filter.add(model, sample, effect, others, emphasis);
  strength.add(sample, others, effect);
  if (id != 0)
    signature.compare(sample.change_db - others.mean_db, effect.mean_db + entry->mean_db, sample.noise_db2);
  // With nobody else to tell apart, the untrained model judges: its scale is the same at every site.
  meter.add(sample, others,
            alone ? model.untrained_effect(sample.link, sample.fade, filter.stencil()) : effect,
            model.shadow(sample.link, filter.stencil()));
}

void Hypothesis::update(const SiteModel& model, const Interval& interval, bool cautious) {
  filter.update(model, interval,
                {cautious, id != 0 && signature.intact() && meter.shadow_db() > tuned.seated_shadow_db});
  signature.move(place().position_m, filter.moving(), interval.duration_s);
  strength.update(interval.duration_s, filter.moving());
  meter.fade(interval.duration_s);
}

}  // namespace rftrack
