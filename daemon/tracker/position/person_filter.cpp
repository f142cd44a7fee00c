#include "tracker/position/person_filter.h"

#include <algorithm>

namespace rftrack {
namespace {

/// How far a model is believed.
struct Credit {
  float cycles_per_s;
  float lure_share;
  /// The variance that the model's own error adds, in a place where the cloud's is kUsualVarM2.
  float model_var_m2;
};

/// By SiteModel::Training.
constexpr std::array<Credit, 3> kCredit{{{1.6, 1, 0.007}, {8, 0.5, 0.09}, {12, 0, 0.028}}};

constexpr float kLongestCycleS = 0.1;
constexpr float kVisitedPenaltyPerS = 4;
constexpr float kDoubtfulBaselineDb2 = 0.5;

constexpr float kLeapM = 1.5;
constexpr float kLeapS = 0.8;
constexpr float kWaryLeapS = 3.5;

constexpr float kUsualVarM2 = 0.01;
constexpr float kFirstVarM2 = 0.03;
constexpr float kVarMemoryS = 3;
constexpr float kVarExponent = 1.15;

const Credit& credit(SiteModel::Training training) {
  return kCredit[static_cast<int>(training)];
}

float axis_var_m2(const Person& person) {
  return static_cast<float>(person.covariance_m2.xx + person.covariance_m2.yy) / 2;
}

}  // namespace

float tempering(SiteModel::Training training, const Interval& interval) {
  return credit(training).cycles_per_s * std::min(interval.cycle_s, kLongestCycleS);
}

PersonFilter::PersonFilter(const FloorGrid& grid, uint64_t seed)
    : grid_(grid), evidence_(grid), coarse_(grid), cloud_(grid, seed) {
  reset();
}

void PersonFilter::reset() {
  evidence_.clear();
  coarse_.reset();
  motion_ = {};
  locked_ = false;
  estimate_ = {.position_m = grid_.origin_m};
  stencil_ = grid_.stencil(estimate_.position_m);
}

void PersonFilter::lock_on() {
  cloud_.scatter(coarse_);
  estimate_ = cloud_.estimate();
  motion_.stir();
  locked_ = true;
  astray_s_ = kWaryLeapS;
  walking_var_m2_ = std::min(axis_var_m2(estimate_), kFirstVarM2);
}

void PersonFilter::add(const SiteModel& model, const LinkSample& sample, const Effect& effect,
                       const Interference& others, Emphasis emphasis) {
  evidence_.add_change(model, sample, others, emphasis);
  // Steps place a walker less well than changes do, so they count only where the baseline is in doubt.
  const bool doubt = emphasis.steps || sample.baseline_var_db2 > kDoubtfulBaselineDb2;
  if (sample.has_step && doubt && moving() > 0.5F) evidence_.add_step(model, sample, others);
  motion_.add(sample, others, effect);
}

void PersonFilter::update(const SiteModel& model, const Interval& interval, Hints hints) {
  const float dt_s = interval.duration_s;
  motion_.update(dt_s, hints.intact);
  const float walking_trust = tempering(model.training(), interval);
  const float trust = walking_trust * (locked_ ? motion_.novelty() : 1);
  if (model.training() != SiteModel::Training::kNone)
    evidence_.discount_visited(model, kVisitedPenaltyPerS * dt_s / walking_trust);
  evidence_.discount_lure(model, credit(model.training()).lure_share);
  evidence_.finish();
  coarse_.update(evidence_, trust, dt_s);
  if (locked_) {
    update_cloud(dt_s, trust, hints.wary);
  } else {
    estimate_.position_m = coarse_.peak_m();
  }
  stencil_ = grid_.stencil(estimate_.position_m);
  evidence_.clear();
}

void PersonFilter::update_cloud(float dt_s, float trust, bool wary) {
  // The estimate leaps to the coarse fix only after they have disagreed for a while.
  const bool astray = distance(coarse_.peak_m(), estimate_.position_m) > kLeapM;
  astray_s_ = std::clamp(astray_s_ + (astray ? dt_s : -2 * dt_s), 0.0F, 2 * kWaryLeapS);
  const double reach_m = astray_s_ > (wary ? kWaryLeapS : kLeapS) ? INFINITY : kLeapM;
  cloud_.update(evidence_, coarse_, {dt_s, trust, motion_.walking_odds(), motion_.novelty(), reach_m});
  estimate_ = cloud_.estimate();
  if (motion_.novelty() > 0.5F)
    walking_var_m2_ += (axis_var_m2(estimate_) - walking_var_m2_) * dt_s / kVarMemoryS;
}

Covariance PersonFilter::error_covariance_m2(SiteModel::Training training) const {
  // The model's own error does not average out while someone sits, and is larger where tracking is harder.
  const double model_m2 =
      credit(training).model_var_m2 * std::pow(std::max(walking_var_m2_ / kUsualVarM2, 0.01F), kVarExponent);
  const Covariance& cloud_m2 = estimate_.covariance_m2;
  return {cloud_m2.xx + model_m2, cloud_m2.xy, cloud_m2.yy + model_m2};
}

}  // namespace rftrack
