#include "tracker/people/companions.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.people;

double gap_m(const Companions::Companion& companion, Point position_m) {
  return std::min(distance(companion.met_m, position_m), distance(companion.host_m, position_m));
}

}  // namespace

void Companions::join(int id, int host_id, Point host_m) {
  for (Companion& companion : companions_) {
    if (companion.host_id == id) companion.host_id = host_id;
  }
  companions_.push_back({id, host_id, host_m, host_m});
}

void Companions::follow(int host_id, Point host_m, float dt_s) {
  for (Companion& companion : companions_) {
    if (companion.host_id != host_id) continue;
    companion.host_m = host_m;
    if (distance(companion.met_m, host_m) > tuned.same_place_m) companion.away_s += dt_s;
  }
  std::erase_if(companions_,
                [](const Companion& companion) { return companion.away_s > tuned.walk_together_s; });
}

void Companions::dismiss(int host_id) {
  std::erase_if(companions_, [host_id](const Companion& companion) { return companion.host_id == host_id; });
}

bool Companions::expected_at(Point position_m) const {
  return std::any_of(companions_.begin(), companions_.end(), [&](const Companion& companion) {
    return gap_m(companion, position_m) < tuned.parting_m;
  });
}

int Companions::part(Point position_m) {
  const auto nearest = std::min_element(
      companions_.begin(), companions_.end(),
      [&](const Companion& a, const Companion& b) { return gap_m(a, position_m) < gap_m(b, position_m); });
  const int id = nearest->id;
  companions_.erase(nearest);
  return id;
}

}  // namespace rftrack
