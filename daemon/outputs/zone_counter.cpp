#include "outputs/zone_counter.h"

#include <algorithm>
#include <numbers>
#include <utility>

namespace rftrack {
namespace {

// Halfway up the stairs either floor is right, so a change of floor takes longer there.
constexpr double kStairsRadiusM = 1;
constexpr double kStairsDwells = 6;
// So that a floor must be reported over three quarters of the time to win.
constexpr double kFloorDrainRate = 3;

/// The standard deviation of a position across the nearest border. Doubt along a border does not matter.
double deviation_across_m(const Polygon& polygon_m, const Person& person) {
  constexpr double kStepM = 1e-4;
  constexpr double kFloorM = 1e-6;
  const double here_m = signed_distance_m(polygon_m, person.position_m);
  const auto slope = [&](Point axis) {
    return (signed_distance_m(polygon_m, person.position_m + kStepM * axis) - here_m) / kStepM;
  };
  const Point normal{slope({1, 0}), slope({0, 1})};
  const auto [xx, xy, yy] = person.covariance_m2;
  const double variance_m2 =
      xx * normal.x * normal.x + 2 * xy * normal.x * normal.y + yy * normal.y * normal.y;
  return variance_m2 > kFloorM * kFloorM ? std::sqrt(variance_m2) : kFloorM;
}

}  // namespace

ZoneCounter::ZoneCounter(const Site& site)
    : zones_(site.zones),
      settings_(site.occupancy),
      tracks_(site.tracker.max_people, Track{0, std::vector<Membership>(site.zones.size())}) {
  for (const Zone& zone : zones_) {
    areas_m2_.push_back(area_m2(zone.polygon_m));
    if (!zone.exclude) occupancy_.zones.push_back({zone.name, 0, zone.floor});
  }
  for (const Door& door : site.doors) {
    if (door.to_floor) stairs_.push_back(door);
  }
  if (site.has_several_floors()) {
    for (const Floor& floor : site.storeys()) occupancy_.floors.push_back({floor.number, floor.name, 0});
  } else if (!site.nodes.empty()) {
    only_floor_ = site.nodes.front().floor;
  }
}

bool ZoneCounter::update(double t_s, std::span<const Person> people) {
  const double dt_s = std::max(0.0, t_s - std::exchange(last_t_s_, t_s));
  for (Track& track : tracks_) {
    if (std::ranges::find(people, track.id, &Person::id) == people.end()) track.id = 0;
  }
  for (const Person& person : people) {
    const auto track = std::ranges::find(tracks_, person.id, &Track::id);
    if (track == tracks_.end()) {
      start(person);
    } else if (has_left_floor(*track, person, dt_s)) {
      place(*track, person);
    } else if (floor_of(person) == track->floor) {
      follow(*track, person, dt_s);
    }
  }
  return recount();
}

void ZoneCounter::carry_on_from(const ZoneCounter& before, std::span<const Person> people) {
  update(before.last_t_s_, people);
  for (Track& track : tracks_) {
    const auto was = std::ranges::find(before.tracks_, track.id, &Track::id);
    if (track.id == 0 || was == before.tracks_.end()) continue;
    if (was->floor != track.floor) {
      // They are on their way to another floor, unless the old one is gone.
      if (std::ranges::find(occupancy_.floors, was->floor, &FloorCount::floor) == occupancy_.floors.end())
        continue;
      track = {track.id, std::vector<Membership>(zones_.size()), was->floor, was->elsewhere_s};
    }
    for (size_t zone = 0; zone < zones_.size(); ++zone) {
      const auto same = std::ranges::find_if(before.zones_, [&](const Zone& old) {
        return old.polygon_m == zones_[zone].polygon_m && old.floor == zones_[zone].floor;
      });
      if (same != before.zones_.end()) track.zones[zone] = was->zones[same - before.zones_.begin()];
    }
  }
  recount();
}

const std::string& ZoneCounter::zone_of(int person_id) const {
  static const std::string none;
  const auto track = std::ranges::find(tracks_, person_id, &Track::id);
  if (track == tracks_.end() || !counts(*track)) return none;
  std::optional<size_t> smallest;
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    if (track->zones[zone].inside && (!smallest || areas_m2_[zone] < areas_m2_[*smallest])) smallest = zone;
  }
  return smallest ? zones_[*smallest].name : none;
}

void ZoneCounter::start(const Person& person) {
  auto track = std::ranges::find(tracks_, 0, &Track::id);
  if (track == tracks_.end()) track = tracks_.insert(track, {0, std::vector<Membership>(zones_.size())});
  track->id = person.id;
  place(*track, person);
}

void ZoneCounter::place(Track& track, const Person& person) const {
  track.floor = floor_of(person);
  track.elsewhere_s = 0;
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    track.zones[zone] = {.inside = zones_[zone].floor == track.floor &&
                                   signed_distance_m(zones_[zone].polygon_m, person.position_m) <= 0};
  }
}

/// A filter that knows nothing of floors says 0, whatever the number of the site's only floor.
int ZoneCounter::floor_of(const Person& person) const {
  return only_floor_.value_or(person.floor);
}

bool ZoneCounter::has_left_floor(Track& track, const Person& person, double dt_s) const {
  if (floor_of(person) == track.floor) {
    track.elsewhere_s = std::max(0.0, track.elsewhere_s - kFloorDrainRate * dt_s);
    return false;
  }
  track.elsewhere_s += dt_s;
  const bool on_stairs = std::ranges::any_of(stairs_, [&](const Door& stairs) {
    return (stairs.floor == track.floor || stairs.to_floor == track.floor) &&
           distance(stairs.position_m, person.position_m) < kStairsRadiusM;
  });
  return track.elsewhere_s >= settings_.dwell_s * (on_stairs ? kStairsDwells : 1);
}

void ZoneCounter::follow(Track& track, const Person& person, double dt_s) const {
  bool lingering = false;
  bool just_left = false;
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    Membership& membership = track.zones[zone];
    if (!membership.inside) continue;
    const Polygon& polygon_m = zones_[zone].polygon_m;
    const double outside_m = signed_distance_m(polygon_m, person.position_m);
    if (dwelt(membership, polygon_m, person, outside_m - settings_.margin_m, dt_s)) {
      membership = {.inside = false};
      just_left |= !zones_[zone].exclude;
    } else if (outside_m > 0) {
      lingering |= !zones_[zone].exclude;
    }
  }
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    Membership& membership = track.zones[zone];
    if (membership.inside || zones_[zone].floor != track.floor) continue;
    const Polygon& polygon_m = zones_[zone].polygon_m;
    const double inside_m = -signed_distance_m(polygon_m, person.position_m);
    const bool settled = dwelt(membership, polygon_m, person, inside_m, dt_s);
    const bool handed_over = just_left && inside_m > 0;
    if (zones_[zone].exclude ? settled : !lingering && (settled || handed_over)) {
      membership = {.inside = true};
    }
  }
}

/// A cumulative sum: time weighted by 2P - 1, where P is the chance that the person is past the line that
/// the estimate is `past_m` past. Time on the near side drains it.
bool ZoneCounter::dwelt(Membership& membership, const Polygon& polygon_m, const Person& person, double past_m,
                        double dt_s) const {
  if (!std::isfinite(past_m) || (past_m <= 0 && membership.evidence_s == 0)) return false;
  const double sureness = std::erf(past_m / (std::numbers::sqrt2 * deviation_across_m(polygon_m, person)));
  membership.evidence_s = std::clamp(membership.evidence_s + sureness * dt_s, 0.0, settings_.dwell_s);
  return past_m > 0 && membership.evidence_s == settings_.dwell_s;
}

bool ZoneCounter::counts(const Track& track) const {
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    if (zones_[zone].exclude && track.zones[zone].inside) return false;
  }
  return track.id != 0;
}

bool ZoneCounter::recount() {
  bool changed = false;
  const auto set_count = [&](int& count, auto is_there) {
    const auto people = static_cast<int>(
        std::ranges::count_if(tracks_, [&](const Track& track) { return is_there(track) && counts(track); }));
    changed |= std::exchange(count, people) != people;
  };
  set_count(occupancy_.home_count, [](const Track&) { return true; });
  auto published = occupancy_.zones.begin();
  for (size_t zone = 0; zone < zones_.size(); ++zone) {
    if (zones_[zone].exclude) continue;
    set_count((published++)->count, [zone](const Track& track) { return track.zones[zone].inside; });
  }
  for (FloorCount& floor : occupancy_.floors) {
    set_count(floor.count, [&floor](const Track& track) { return track.floor == floor.floor; });
  }
  return changed;
}

}  // namespace rftrack
