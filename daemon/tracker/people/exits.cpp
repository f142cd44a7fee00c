#include "tracker/people/exits.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {

double Exits::closeness(Place place) const {
  const Tuning::People& tuned = tuning.people;
  const FloorPlan& plan = grid_.plan(place.floor);
  const int room = plan.room_at(place.position_m);
  double closest = 0;
  for (const Exit& exit : exits_) {
    if (exit.floor != place.floor) continue;
    const double away_m = std::max(signed_distance_m(exit.polygon_m, place.position_m), 0.0);
    const bool walled_off =
        away_m > 0 && room != FloorPlan::kOutdoors &&
        std::ranges::none_of(exit.polygon_m, [&](Point corner_m) { return plan.room_at(corner_m) == room; });
    closest = std::max(closest, std::exp(-std::pow(away_m / tuned.near_exit_m, 2) / 2) *
                                    (walled_off ? tuned.through_wall_share : 1));
  }
  return closest;
}

}  // namespace rftrack
