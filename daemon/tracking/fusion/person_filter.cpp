#include "tracking/fusion/person_filter.h"

#include <algorithm>

namespace rftrack {
namespace {

// Errors are shared between links and last over time, so a second holds only this many cycles' worth of news.
constexpr float kUntrainedCyclesPerS = 1.3;
constexpr float kSelfCyclesPerS = 4;
constexpr float kGuidedCyclesPerS = 6;
constexpr float kLongestCycleS = 0.1;
constexpr float kVisitedPenaltyPerS = 4;
constexpr float kStillTrust = 0.5;
constexpr float kSettlingS = 2;

constexpr float kAgitationMemoryS = 0.15;
constexpr float kMovingAgitation = 0.2;
constexpr float kOddsPerAgitation = 8;
constexpr float kQuietStepRatio = 1.7;

constexpr float kDoubtfulBaselineDb2 = 0.5;

float cycles_per_s(SiteModel::Training training) {
  if (training == SiteModel::Training::kNone) return kUntrainedCyclesPerS;
  return training == SiteModel::Training::kSelf ? kSelfCyclesPerS : kGuidedCyclesPerS;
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
  locked_s_ = agitation_sum_ = agitation_weight_ = 0;
  moving_ = 0.5;
  estimate_ = {.position_m = grid_.origin_m};
  stencil_ = grid_.stencil(estimate_.position_m);
}

void PersonFilter::lock_on() {
  cloud_.scatter(coarse_);
  estimate_ = cloud_.estimate();
  locked_ = true;
}

void PersonFilter::add(const SiteModel& model, const LinkSample& sample, const Effect& effect,
                       const Interference& others) {
  evidence_.add_change(model, sample, others);
  if (!sample.has_step) return;

  // Steps place a walker less well than changes do, so they count only where the baseline is in doubt.
  if (sample.baseline_var_db2 > kDoubtfulBaselineDb2 && moving_ > 0.5F)
    evidence_.add_step(model, sample, others);

  const float quiet_db2 = 2 * sample.noise_db2 + others.step_spread_db2;
  const float weight = effect.spread_db2 / (effect.spread_db2 + 1 + others.step_spread_db2);
  agitation_sum_ += weight * std::log((1 + sample.step_db * sample.step_db / quiet_db2) / kQuietStepRatio);
  agitation_weight_ += weight;
}

void PersonFilter::update(const SiteModel& model, const Interval& interval) {
  const float agitation = agitation_weight_ > 1e-3F ? agitation_sum_ / agitation_weight_ : 0;
  const float moving_odds = std::clamp(kOddsPerAgitation * (agitation - kMovingAgitation), -3.0F, 3.0F);
  moving_ = 1 / (1 + std::exp(-moving_odds));
  const float kept = agitation_weight_ > 1e-3F ? std::exp(-interval.duration_s / kAgitationMemoryS) : 1;
  agitation_sum_ *= kept;
  agitation_weight_ *= kept;

  // Someone still gives the same errors over and over.
  const float novelty = std::max(moving_, std::exp(-locked_s_ / kSettlingS));
  const float trust = cycles_per_s(model.training()) * std::min(interval.cycle_s, kLongestCycleS) *
                      (kStillTrust + (1 - kStillTrust) * novelty);
  if (model.training() != SiteModel::Training::kNone) {
    evidence_.discount_visited(model, kVisitedPenaltyPerS * interval.duration_s / trust);
  }
  evidence_.finish();
  coarse_.update(evidence_, trust, interval.duration_s);
  if (locked_) {
    cloud_.update(evidence_, trust, coarse_, moving_odds, interval.duration_s);
    estimate_ = cloud_.estimate();
    locked_s_ = std::min(locked_s_ + interval.duration_s, 10 * kSettlingS);
  } else {
    estimate_.position_m = coarse_.peak_m();
  }
  stencil_ = grid_.stencil(estimate_.position_m);
  evidence_.clear();
}

}  // namespace rftrack
