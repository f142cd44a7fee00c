#pragma once

#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "outputs/output.h"

namespace rftrack::web {

/// What happened lately, for the page's timeline. It is never saved, and its size is bounded. Times are
/// seconds on a monotonic clock.
class History {
 public:
  static constexpr double kTimelineS = 24 * 3600;
  static constexpr double kPlaybackS = 3600;
  static constexpr double kFrameS = 0.5;
  static constexpr size_t kMaxChanges = 2000;  ///< Of each zone.
  static constexpr size_t kMaxEvents = 2000;
  static constexpr size_t kMaxFrames = 10'000;

  /// Each change and each frame holds until the next.
  struct Change {
    double t_s = 0;
    std::optional<int> count;  ///< None while it is not known.
  };
  using Timeline = std::deque<Change>;

  struct Frame {
    double t_s = 0;
    std::optional<std::vector<Person>> people;  ///< None while it is not known.
  };

  struct Event {
    double t_s = 0;
    TrackEvent track;
    std::string zone;  ///< May be empty.
  };

  /// Forgets the zones that are gone, and everything if the site turns the timeline off.
  void set_site(const Site& site);

  void add(double now_s, const Occupancy& occupancy);
  void add(double now_s, const Positions& positions);
  void add(double now_s, std::span<const TrackEvent> events);
  /// Call it about once a second, since it also forgets what has grown too old.
  void add(double now_s, State state);

  bool is_on() const { return is_on_; }
  const Timeline& home() const { return home_; }
  const std::map<std::string, Timeline>& zones() const { return timelines_; }
  const std::deque<Frame>& frames() const { return frames_; }
  const std::deque<Event>& events() const { return events_; }

 private:
  void add_frame(Frame frame);
  std::string zone_near(const Person& person) const;

  bool is_on_ = true;
  bool is_tracking_ = false;
  std::vector<Zone> zones_;
  Timeline home_;
  std::map<std::string, Timeline> timelines_;
  std::deque<Frame> frames_;
  std::deque<Event> events_;
};

}  // namespace rftrack::web
