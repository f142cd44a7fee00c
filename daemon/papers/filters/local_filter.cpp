#include "papers/filters/local_filter.h"

#include <algorithm>

namespace rftrack::papers {
namespace {

/// A walker stays within a cell or two for this long.
constexpr double kMemoryS = 0.3;
constexpr int kCyclesToStart = 4;
constexpr double kStartVariance = 0.1;

}  // namespace

LocalFilter::LocalFilter(const Site& site, SharedModel model)
    : CycleFilter(site),
      parameters_(site.filter_parameters.restart),
      model_(std::move(model)),
      map_(site, *model_, parameters_.cell_m, "restart") {}

void LocalFilter::add(const Observation& observation) {
  if (watching()) map_.add(observation);
  if (!state_) return;
  advance(*state_, observation);
  if (!watching()) return;
  for (int rx = 0; rx < nodes(); ++rx) {
    if (!observation.has(rx)) continue;
    const LinkResponse expected = model_->response(observation.link(rx), state_->position_m());
    const double residual_db = observation.change_db[rx] - expected.mean_db;
    track_log_likelihood_ -=
        0.5 * (residual_db * residual_db / expected.var_db2 + std::log(expected.var_db2));
  }
}

void LocalFilter::finish(double t_s) {
  if (!watching() || !map_.has_evidence()) return;
  const double dt_s = cycles_ > 0 ? t_s - cycle_end_s_ : 0;
  cycle_end_s_ = t_s;
  cycles_ = std::min(cycles_ + 1, kCyclesToStart);

  const int best = map_.best_cell();
  const Point best_m = map_.grid().centre_m(best);
  const double best_log_likelihood = map_.log_likelihood()[best];
  if (state_) {
    const bool beaten = best_log_likelihood > track_log_likelihood_ &&
                        distance(best_m, state_->position_m()) > parameters_.distance_m;
    lost_s_ = std::max(lost_s_ + (beaten ? dt_s : -dt_s), 0.0);
  }
  if (state_ ? lost_s_ > parameters_.after_s : cycles_ == kCyclesToStart) {
    start(at_rest(t_s, best_m, kStartVariance));
    track_log_likelihood_ = best_log_likelihood;
    lost_s_ = 0;
  }
  const double kept = std::exp(-dt_s / kMemoryS);
  map_.fade(static_cast<float>(kept));
  track_log_likelihood_ *= kept;
}

void LocalFilter::forget() {
  map_.fade(0);
  track_log_likelihood_ = 0;
  cycles_ = 0;
  lost_s_ = 0;
}

}  // namespace rftrack::papers
