#include "engine/track_events.h"

#include <algorithm>

#include "base/logging.h"

namespace rftrack {

void TrackWatcher::compare(double t_s, std::span<const Person> people, const Tracker& tracker,
                           int earlier_ids, bool in_sight, std::vector<TrackEvent>& events) {
  events.clear();
  const auto explain = [&](int id) { return tracker.explain(id - earlier_ids).value_or(Explanation{}); };
  for (const Person& person : before_) {
    if (std::ranges::count(people, person.id, &Person::id) > 0) continue;
    Explanation why{Reason::kReloaded};
    if (person.id > earlier_ids) why = in_sight ? explain(person.id) : Explanation{Reason::kOutOfSight};
    if (why.reason == Reason::kDetected) why.reason = Reason::kNoEvidence;
    events.push_back({t_s, false, person, why});
  }
  for (const Person& person : people) {
    if (std::ranges::count(before_, person.id, &Person::id) > 0) continue;
    const bool is_back = !was_in_sight_ && person.id <= highest_id_;
    events.push_back({t_s, true, person, is_back ? Explanation{Reason::kInSight} : explain(person.id)});
  }
  for (const Person& person : people) highest_id_ = std::max(highest_id_, person.id);
  before_.assign(people.begin(), people.end());
  was_in_sight_ = in_sight;
}

std::string_view name_of(Reason reason) {
  switch (reason) {
    case Reason::kDetected:
      return "detected";
    case Reason::kCameIn:
      return "came_in";
    case Reason::kAppeared:
      return "appeared";
    case Reason::kAlreadyThere:
      return "already_there";
    case Reason::kSignsOfLife:
      return "signs_of_life";
    case Reason::kLeft:
      return "left";
    case Reason::kWentOutdoors:
      return "went_outdoors";
    case Reason::kNoEvidence:
      return "no_evidence";
    case Reason::kFurniture:
      return "furniture";
    case Reason::kTooSmall:
      return "too_small";
    case Reason::kCalibrated:
      return "calibrated";
    case Reason::kReloaded:
      return "reloaded";
    case Reason::kOutOfSight:
      return "out_of_sight";
    case Reason::kInSight:
      return "in_sight";
  }
  return "";
}

std::string event_rows(std::span<const TrackEvent> events) {
  std::string rows;
  for (const auto& [t_s, starts, person, why] : events) {
    rows += fmt::format("{:.4f},{},{},{:.3f},{:.3f},{},{},{:.3f},", t_s, starts ? "start" : "end", person.id,
                        person.position_m.x, person.position_m.y, person.floor, name_of(why.reason),
                        person.probability);
    const std::optional<Evidence>& seen = why.evidence;
    rows += seen ? fmt::format("{:.3g},{:.3g},{:.1f},{:.1f}\n", seen->motion, seen->offset, seen->shadow_db,
                               seen->breathing)
                 : ",,,\n";
  }
  return rows;
}

void log_track_events(std::span<const TrackEvent> events) {
  for (const auto& [t_s, starts, person, why] : events) {
    const std::optional<Evidence>& seen = why.evidence;
    log_debug("{:.1f} s: track {} {} at ({:.1f}, {:.1f}) on floor {}: {}{}", t_s, person.id,
              starts ? "starts" : "ends", person.position_m.x, person.position_m.y, person.floor,
              name_of(why.reason),
              seen ? fmt::format(" (motion {:.2g}, offset {:.2g}, shadow {:.1f} dB, breathing {:.1f})",
                                 seen->motion, seen->offset, seen->shadow_db, seen->breathing)
                   : "");
  }
}

}  // namespace rftrack
