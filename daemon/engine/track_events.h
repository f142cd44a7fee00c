#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "estimate/tracker.h"

namespace rftrack {

/// A person is first reported, or no longer.
struct TrackEvent {
  double t_s = 0;
  bool starts = false;
  Person person;  ///< As first or last reported.
  Explanation why;
};

/// Finds the events between one list of people and the next.
class TrackWatcher {
 public:
  explicit TrackWatcher(int max_people) { before_.reserve(max_people); }

  /// Replaces `events`. The tracker's ids are those of `people` less `earlier_ids`, and `in_sight` is false
  /// while its people are withheld.
  void compare(double t_s, std::span<const Person> people, const Tracker& tracker, int earlier_ids,
               bool in_sight, std::vector<TrackEvent>& events);

 private:
  std::vector<Person> before_;
  bool was_in_sight_ = true;
  int highest_id_ = 0;
};

/// As in an events file, such as `came_in`.
std::string_view name_of(Reason reason);

constexpr std::string_view kEventsHeader =
    "t,event,person,x,y,floor,reason,probability,motion,offset,shadow_db,breathing\n";
std::string event_rows(std::span<const TrackEvent> events);

/// At debug level.
void log_track_events(std::span<const TrackEvent> events);

}  // namespace rftrack
