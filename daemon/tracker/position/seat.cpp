#include "tracker/position/seat.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.seat;

}  // namespace

void Seat::take(Fix arrival) {
  arrival_ = arrival;
  looks_ = 0;
  wanted_looks_ = tuned.first_looks;
}

void Seat::look_again() {
  wanted_looks_ = std::max(wanted_looks_, tuned.first_looks / 4);
}

void Seat::update(const EvidenceMap& evidence, float cycles, GridBelief& belief) {
  --wanted_looks_;
  looks_ = std::min(looks_ + 1, tuned.remembered_looks);
  // The first looks fade faster, since others who came at the same time were not yet accounted for.
  const float share = 2.0F / (looks_ + 1);
  for (int cell = 0; cell < grid_.cells(); ++cell) {
    mean_[cell] += share * ((evidence.values()[cell] - evidence.top()) / cycles - mean_[cell]);
    const Place place = grid_.centre(cell);
    const auto away_m = static_cast<float>(grid_.distance_m(place, arrival_.place));
    // A Student-t in the plane, so that plain evidence can overrule a track that had gone wrong.
    const float prior =
        -(kTailDegrees + 2) / 2 * std::log1p(away_m * away_m / (kTailDegrees * arrival_.var_m2));
    log_belief_[cell] = grid_.is_outdoors(place) ? -1e6F : prior + tuned.cycles * mean_[cell];
  }
  belief.assign(log_belief_);
}

}  // namespace rftrack
