#include "tracking/fusion/person_filter.h"

#include <algorithm>

namespace rftrack {
namespace {

// Errors are shared between links and last over time, so a second holds only this many cycles' worth of news.
constexpr float kUntrainedCyclesPerS = 1.6;
constexpr float kSelfCyclesPerS = 8;
constexpr float kGuidedCyclesPerS = 12;
constexpr float kLongestCycleS = 0.1;
constexpr float kVisitedPenaltyPerS = 4;
constexpr float kSelfLure = 0.5;
constexpr float kStillTrust = 0.4;
constexpr float kSettlingS = 2;
constexpr float kSettledTrust = 0.05;
constexpr float kSettledOdds = 6;
constexpr float kPauseS = 7;
constexpr float kLongRestS = 15;
constexpr float kRestSpentPerS = 3;

// Agitation is remembered for this many samples near the person, or this long if that comes first.
constexpr float kAgitationSamples = 45;
constexpr float kAgitationMemoryS = 0.4;
constexpr float kMovingAgitation = 0.11;
constexpr float kOddsPerAgitation = 8;
constexpr float kQuietStepRatio = 1.7;

constexpr float kDoubtfulBaselineDb2 = 0.5;

constexpr float kLeapM = 1.5;
constexpr float kLeapS = 0.8;
constexpr float kWaryLeapS = 3.5;

constexpr float kFirstVarM2 = 0.03;
constexpr float kVarMemoryS = 3;
constexpr float kUV = 0.6;
constexpr float kSV = 9;
constexpr float kGV = 2.8;
constexpr float kVarExponent = 1.15;

/// How far a model is believed.
struct Belief {
  float cycles_per_s;
  float lure_share;
  float var_at_decimetre;
};

Belief belief_in(SiteModel::Training training) {
  const std::array<Belief, 3> beliefs{
      {{kUntrainedCyclesPerS, 1, kUV}, {kSelfCyclesPerS, kSelfLure, kSV}, {kGuidedCyclesPerS, 0, kGV}}};
  return beliefs[static_cast<int>(training)];
}

float axis_var_m2(const Person& person) {
  return static_cast<float>(person.covariance_m2.xx + person.covariance_m2.yy) / 2;
}

}  // namespace

PersonFilter::PersonFilter(const FloorGrid& grid, uint64_t seed)
    : grid_(grid), evidence_(grid), coarse_(grid), cloud_(grid, seed) {
  reset();
}

void PersonFilter::reset() {
  evidence_.clear();
  coarse_.reset();
  locked_ = false;
  novelty_ = 1;
  rest_s_ = agitation_sum_ = agitation_weight_ = 0;
  moving_ = 0.5;
  estimate_ = {.position_m = grid_.origin_m};
  stencil_ = grid_.stencil(estimate_.position_m);
}

void PersonFilter::lock_on() {
  cloud_.scatter(coarse_);
  estimate_ = cloud_.estimate();
  walking_var_m2_ = std::min(axis_var_m2(estimate_), kFirstVarM2);
  locked_ = true;
  astray_s_ = kWaryLeapS;
}

void PersonFilter::add(const SiteModel& model, const LinkSample& sample, const Effect& effect,
                       const Interference& others, Emphasis emphasis) {
  evidence_.add_change(model, sample, others, emphasis);
  if (!sample.has_step) return;

  // Steps place a walker less well than changes do, so they count only where the baseline is in doubt.
  if ((emphasis.steps || sample.baseline_var_db2 > kDoubtfulBaselineDb2) && moving_ > 0.5F)
    evidence_.add_step(model, sample, others);

  const float quiet_db2 = 2 * sample.noise_db2 + others.step_spread_db2;
  const float weight = effect.spread_db2 / (effect.spread_db2 + 1 + others.step_spread_db2);
  agitation_sum_ += weight * std::log((1 + sample.step_db * sample.step_db / quiet_db2) / kQuietStepRatio);
  agitation_weight_ += weight;
}

void PersonFilter::update(const SiteModel& model, const Interval& interval, bool wary) {
  const float agitation = agitation_weight_ > 1e-3F ? agitation_sum_ / agitation_weight_ : 0;
  const float moving_odds = std::clamp(kOddsPerAgitation * (agitation - kMovingAgitation), -3.0F, 3.0F);
  moving_ = 1 / (1 + std::exp(-moving_odds));
  const float kept = std::min(kAgitationSamples / (agitation_weight_ + 1e-3F),
                              agitation_weight_ > 1 ? std::exp(-interval.duration_s / kAgitationMemoryS) : 1);
  agitation_sum_ *= kept;
  agitation_weight_ *= kept;

  // Someone still gives the same errors over and over.
  const float settled = novelty_ * std::exp(-interval.duration_s / kSettlingS);
  // Someone who has sat for long more likely fidgets than leaves, so it takes a while to stir them.
  rest_s_ =
      std::clamp(rest_s_ + interval.duration_s * (moving_ > 0.5F ? -kRestSpentPerS : 1), 0.0F, kLongRestS);
  const float inertia = std::max(rest_s_ - kPauseS, 0.0F) / (kLongRestS - kPauseS);
  novelty_ = locked_ ? std::max({settled, 2 * moving_ - 1, kStillTrust}) : 1;
  const float stirred = locked_ ? std::lerp(novelty_, kSettledTrust, inertia) : 1;
  const float trust =
      belief_in(model.training()).cycles_per_s * std::min(interval.cycle_s, kLongestCycleS) * stirred;
  if (model.training() != SiteModel::Training::kNone) {
    evidence_.discount_visited(model, kVisitedPenaltyPerS * interval.duration_s / trust);
  }
  evidence_.discount_lure(model, belief_in(model.training()).lure_share);
  evidence_.finish();
  coarse_.update(evidence_, trust, interval.duration_s);
  if (locked_) {
    const bool astray = distance(coarse_.peak_m(), estimate_.position_m) > kLeapM;
    astray_s_ = std::clamp(astray_s_ + (astray ? interval.duration_s : -2 * interval.duration_s), 0.0F,
                           2 * kWaryLeapS);
    const double reach_m = astray_s_ > (wary ? kWaryLeapS : kLeapS) ? INFINITY : kLeapM;
    cloud_.update(evidence_, coarse_,
                  {interval.duration_s, trust, moving_odds - kSettledOdds * inertia, stirred, reach_m});
    estimate_ = cloud_.estimate();
    if (stirred > 0.5F)
      walking_var_m2_ += (axis_var_m2(estimate_) - walking_var_m2_) * interval.duration_s / kVarMemoryS;
  } else {
    estimate_.position_m = coarse_.peak_m();
  }
  stencil_ = grid_.stencil(estimate_.position_m);
  evidence_.clear();
}

Covariance PersonFilter::error_covariance_m2(SiteModel::Training training) const {
  // The model's own error does not average out while someone sits, and is larger where tracking is harder.
  const double model_m2 = 0.01 * belief_in(training).var_at_decimetre *
                          std::pow(std::max(walking_var_m2_, 1e-4F) / 0.01, kVarExponent);
  const Covariance& cloud_m2 = estimate_.covariance_m2;
  return {cloud_m2.xx + model_m2, cloud_m2.xy, cloud_m2.yy + model_m2};
}

}  // namespace rftrack
