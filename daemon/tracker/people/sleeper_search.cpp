#include "tracker/people/sleeper_search.h"

#include <algorithm>

#include "tracker/people/places.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.breathing;

/// Breathing gives the room at best, so few places are tried.
constexpr double kMostSpots = 200;

}  // namespace

SleeperSearch::SleeperSearch(const SiteGrid& grid, bool pets) : pets_(pets) {
  const FloorGrid& plane = grid.plane();
  const int stride = static_cast<int>(std::ceil(std::sqrt(grid.cells() / kMostSpots)));
  for (int cell = 0; cell < grid.cells(); ++cell) {
    const int local = cell % plane.cells();
    const Place place = grid.centre(cell);
    if (local % plane.columns % stride == stride / 2 && local / plane.columns % stride == stride / 2 &&
        !grid.is_outdoors(place))
      spots_.push_back({place, grid.stencil(place)});
  }
}

void SleeperSearch::start(double probability) {
  odds_ = spots_.empty() ? 0 : probability / (1 - probability);
  chance_ = probability;
  restless_odds_ = 0;
  disturb();
  log_ratio_ = human_share_ = 0;
  for (Spot& spot : spots_) spot = {spot.place, spot.at, {}, 1.0 / spots_.size()};
}

bool SleeperSearch::active() const {
  return std::max({odds_, restless_odds_, chance_}) > 1 / tuned.max_odds;
}

double SleeperSearch::probability() const {
  return std::max(odds_ / (1 + odds_) * human_share_, restless_odds_ / (1 + restless_odds_));
}

void SleeperSearch::wait(double dt_s) {
  if (!active()) return;
  const double kept = std::exp(-dt_s / tuned.search_s);
  chance_ *= kept;
  if (odds_ < 1) odds_ *= kept;
}

void SleeperSearch::found_at(Place place) {
  fidgets_at_ = place;
  restless_odds_ = std::max(restless_odds_, 10.0);
}

void SleeperSearch::disturb() {
  calm_in_s_ = tuned.calm_s;
}

void SleeperSearch::watch(Place place, float offset, double look_s) {
  calm_in_s_ = std::max(calm_in_s_ - look_s, 0.0);
  restless_odds_ *= active() ? std::exp(-look_s / tuned.fidget_every_s) : 0;
  // A dog fidgets too.
  if (offset < tuned.fidget_offset || pets_ || !active()) return;
  if (std::exchange(calm_in_s_, std::max<double>(calm_in_s_, tuned.fidget_gap_s)) > 0) return;

  // Either this comes from whoever fidgeted before, or it is the first sign of someone here.
  const double nearness = std::exp(-std::pow(apart_m(fidgets_at_, place) / tuned.fidget_reach_m, 2) / 2);
  const double again = restless_odds_ * tuned.fidget_ratio * nearness;
  const double first = chance_ * tuned.first_fidget_ratio;
  if (again > first) {
    fidgets_at_.position_m =
        fidgets_at_.position_m + tuned.score_share * (place.position_m - fidgets_at_.position_m);
    restless_odds_ = std::min<double>(restless_odds_ + again, tuned.max_odds);
  } else if (first > restless_odds_) {
    fidgets_at_ = place;
    restless_odds_ = first;
  }
  // They may fall asleep.
  if (restless_odds_ > 1) odds_ = std::max(odds_, 0.1);
}

void SleeperSearch::weigh(const BreathSpectrum& spectrum, const SiteModel& model) {
  double ratio = 0;
  for (Spot& spot : spots_) {
    const BreathSpectrum::Reading reading = spectrum.read(model, spot.at);
    spot.share =
        std::lerp(spot.share, 1.0 / spots_.size(), tuned.new_posture_share) * spot.life.weigh(reading);
    spot.score = std::lerp(spot.score, std::ranges::max(reading.score), tuned.score_share);
    ratio += spot.share;
  }
  for (Spot& spot : spots_) spot.share /= ratio;
  odds_ = std::min<double>(odds_ * ratio, tuned.max_odds);
  log_ratio_ += std::log(ratio);
  const Spot& best = *std::ranges::max_element(spots_, {}, &Spot::score);
  breathes_at_ = best.place;
  human_share_ = best.life.human_share(pets_);
}

}  // namespace rftrack
