#include "tracker/position/person_filter.h"

#include <algorithm>

#include "tracker/model/model_trust.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.position;

float axis_var_m2(const Person& person) {
  return static_cast<float>(person.covariance_m2.xx + person.covariance_m2.yy) / 2;
}

}  // namespace

float tempering(const SiteModel& model, const Interval& interval, float visited_s) {
  return std::lerp(tuned.untrained_cycles_per_s, trust_in(model.training()).cycles_per_s,
                   visited_s / (visited_s + tuned.half_trusted_s)) *
         std::min(interval.cycle_s, tuned.longest_cycle_s);
}

PersonFilter::PersonFilter(const SiteGrid& grid, uint64_t seed)
    : grid_(grid), evidence_(grid), coarse_(grid), cloud_(grid, seed) {
  reset();
}

void PersonFilter::reset() {
  evidence_.clear();
  evidence_.use_learned(false);
  coarse_.reset();
  motion_ = {};
  locked_ = seated_ = false;
  estimate_ = {.position_m = grid_.plane().origin_m, .floor = grid_.storeys().front().floor};
  outdoors_ = coarse_.probability_outdoors();
  stencil_ = grid_.stencil(place_of(estimate_));
}

void PersonFilter::lock_on() {
  cloud_.scatter(coarse_);
  estimate_ = cloud_.estimate();
  disagreement_s_ = seated_ ? 0 : tuned.cautious_jump_after_s;
  if (!locked_) walking_var_m2_ = std::min(axis_var_m2(estimate_), tuned.first_var_m2);
  evidence_.clear();
  evidence_.use_learned(true);
  locked_ = true;
  seated_ = false;
}

void PersonFilter::sit(Fix seat) {
  estimate_ = {0, seat.place.position_m, {}, {seat.var_m2, 0, seat.var_m2}, seat.place.floor};
  stencil_ = grid_.stencil(seat.place);
  coarse_.centre_on(seat.place, seat.var_m2);
  evidence_.clear();
  evidence_.use_learned(false);
  seated_ = true;
  outdoors_ = 0;
}

void PersonFilter::add(const SiteModel& model, const LinkSample& sample, const Effect& effect,
                       const Interference& others, Emphasis emphasis) {
  motion_.add(sample, others, effect);
  if (seated_) return;
  emphasis.moving =
      std::clamp((moving() - tuned.lasting_from_moving) / (0.95F - tuned.lasting_from_moving), 0.0F, 1.0F);
  evidence_.add_change(model, sample, others, emphasis);
  // Steps place a walker less well than changes do, so they count only where the baseline is in doubt.
  const bool doubt = emphasis.steps || sample.baseline_var_db2 > tuned.doubtful_baseline_db2;
  if (sample.has_step && doubt && moving() > 0.5F) evidence_.add_step(model, sample, others);
}

void PersonFilter::update(const SiteModel& model, const Interval& interval, Caution caution) {
  const float dt_s = interval.duration_s;
  motion_.update(dt_s);
  if (seated_) return;
  const float walking_trust =
      tempering(model, interval, evidence_.uses_learned() ? stencil_.read(model.visited_s().data()) : 0);
  const float trust = walking_trust * (locked_ ? motion_.independence() : 1);
  if (evidence_.uses_learned() && model.training() != SiteModel::Training::kNone)
    evidence_.discount_visited(model,
                               model.trained_share() * tuned.visited_penalty_per_s * dt_s / walking_trust);
  evidence_.subtract_bias(model);
  evidence_.finish();
  coarse_.update(evidence_, trust, dt_s);
  outdoors_ +=
      std::min(dt_s / tuning.plan.outdoors_memory_s, 1.0F) * (coarse_.probability_outdoors() - outdoors_);
  if (locked_) {
    update_cloud(dt_s, trust, caution);
  } else {
    const Place peak = coarse_.peak();
    estimate_ = {.position_m = peak.position_m, .floor = peak.floor};
  }
  stencil_ = grid_.stencil(place_of(estimate_));
  evidence_.clear();
}

void PersonFilter::update_cloud(float dt_s, float trust, Caution caution) {
  // The estimate jumps to the coarse fix only after they have disagreed for a while.
  const bool disagree = grid_.distance_m(coarse_.peak(), place_of(estimate_)) > tuned.jump_m;
  disagreement_s_ =
      std::clamp(disagreement_s_ + (disagree ? dt_s : -2 * dt_s), 0.0F, 2 * tuned.cautious_jump_after_s);
  const double reach_m =
      caution != Caution::kHold &&
              disagreement_s_ > (caution == Caution::kSlow ? tuned.cautious_jump_after_s : tuned.jump_after_s)
          ? INFINITY
          : tuned.jump_m;
  cloud_.update(evidence_, coarse_, {dt_s, trust, motion_.moving_odds(), motion_.independence(), reach_m});
  estimate_ = cloud_.estimate();
  if (motion_.independence() > 0.5F)
    walking_var_m2_ += (axis_var_m2(estimate_) - walking_var_m2_) * dt_s / tuned.var_memory_s;
}

Covariance PersonFilter::error_covariance_m2(const SiteModel& model, float site_size) const {
  if (seated_) return estimate_.covariance_m2;
  // The model's own error is larger where tracking is harder.
  const double model_m2 = std::sqrt(site_size) * trust_in(model.training()).error_var_m2 *
                          std::pow(std::max(walking_var_m2_ / tuned.usual_var_m2, 0.01F), tuned.var_exponent);
  const Covariance& cloud_m2 = estimate_.covariance_m2;
  return {cloud_m2.xx + model_m2, cloud_m2.xy, cloud_m2.yy + model_m2};
}

}  // namespace rftrack
