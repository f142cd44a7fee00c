#include "tracker/people/companions.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

double gap_m(const Companions::Companion& companion, Place place) {
  return std::min(apart_m(companion.met_at, place), apart_m(companion.host_at, place));
}

}  // namespace

void Companions::join(int id, int host_id, Place host_at) {
  for (Companion& companion : companions_) {
    if (companion.host_id == id) companion.host_id = host_id;
  }
  companions_.push_back({id, host_id, host_at, host_at});
}

void Companions::follow(int host_id, Place host_at, float dt_s) {
  for (Companion& companion : companions_) {
    if (companion.host_id != host_id) continue;
    companion.host_at = host_at;
    if (apart_m(companion.met_at, host_at) > tuned.same_place_m) companion.away_s += dt_s;
  }
  std::erase_if(companions_,
                [](const Companion& companion) { return companion.away_s > tuned.walk_together_s; });
}

void Companions::dismiss(int host_id) {
  std::erase_if(companions_, [host_id](const Companion& companion) { return companion.host_id == host_id; });
}

bool Companions::expected_at(Place place) const {
  return std::any_of(companions_.begin(), companions_.end(),
                     [&](const Companion& companion) { return gap_m(companion, place) < tuned.parting_m; });
}

int Companions::part(Place place) {
  const auto nearest = std::min_element(
      companions_.begin(), companions_.end(),
      [&](const Companion& a, const Companion& b) { return gap_m(a, place) < gap_m(b, place); });
  const int id = nearest->id;
  companions_.erase(nearest);
  return id;
}

}  // namespace rftrack
