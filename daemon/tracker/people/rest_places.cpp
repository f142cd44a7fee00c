#include "tracker/people/rest_places.h"

#include <algorithm>
#include <numbers>

#include "tracker/people/places.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.seat;

constexpr size_t kMaxPlaces = 24;

}  // namespace

RestPlaces::RestPlaces(const SiteGrid& grid, const std::vector<RestPlace>& known) {
  places_.reserve(kMaxPlaces);
  for (const auto& [place, stays] : known) {
    if (places_.size() < kMaxPlaces && distance(grid.plane().clamp_m(place.position_m), place.position_m) < 1)
      places_.push_back({{storable_m(place.position_m), place.floor}, std::min(stays, tuned.most_stays)});
  }
}

RestPlaces::Match RestPlaces::likeliest(Fix fix) const {
  Match best;
  double sum_per_m2 = tuned.new_place_per_m2;
  for (size_t index = 0; index < places_.size(); ++index) {
    const double own_m2 = tuned.place_var_m2 + tuned.stay_var_m2 / places_[index].stays;
    const double var_m2 = own_m2 + fix.var_m2;
    const double density_per_m2 =
        std::exp(-std::pow(apart_m(places_[index].place, fix.place), 2) / var_m2 / 2) /
        (2 * std::numbers::pi * var_m2);
    sum_per_m2 += density_per_m2;
    if (density_per_m2 > best.probability) best = {index, density_per_m2, own_m2};
  }
  best.probability /= sum_per_m2;
  return best;
}

Fix RestPlaces::refine(Fix arrival) const {
  const auto [index, probability, var_m2] = likeliest(arrival);
  if (probability == 0) return arrival;
  const double gain = probability * arrival.var_m2 / (arrival.var_m2 + var_m2);
  Point& at_m = arrival.place.position_m;
  at_m = at_m + gain * (places_[index].place.position_m - at_m);
  // The stays share the model's error there, so the variance falls by less than it would for independent
  // ones.
  arrival.var_m2 *= static_cast<float>(1 - gain / 2);
  return arrival;
}

void RestPlaces::add(Fix seat) {
  if (const Match match = likeliest(seat); match.probability > 0.5) {
    auto& [place, stays] = places_[match.index];
    stays = std::min(stays + 1, tuned.most_stays);
    place.position_m = storable_m(place.position_m + 1 / stays * (seat.place.position_m - place.position_m));
    return;
  }
  if (places_.size() == kMaxPlaces) places_.erase(std::ranges::min_element(places_, {}, &RestPlace::stays));
  places_.push_back({{storable_m(seat.place.position_m), seat.place.floor}, 1});
}

}  // namespace rftrack
