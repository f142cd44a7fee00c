#include "outputs/web/history.h"

#include <algorithm>

namespace rftrack::web {
namespace {

void note(History::Timeline& timeline, double now_s, std::optional<int> count) {
  if (count == (timeline.empty() ? std::nullopt : timeline.back().count)) return;
  if (timeline.size() == History::kMaxChanges) timeline.pop_front();
  timeline.push_back({now_s, count});
}

/// The entry that holds at `oldest_s` stays, and starts then.
template <typename Entries>
void forget_before(Entries& entries, double oldest_s) {
  while (entries.size() > 1 && entries[1].t_s <= oldest_s) entries.pop_front();
  if (!entries.empty()) entries.front().t_s = std::max(entries.front().t_s, oldest_s);
}

}  // namespace

void History::set_site(const Site& site) {
  if (!site.history.timeline) *this = {};
  is_on_ = site.history.timeline;
  zones_ = site.zones;
  std::erase_if(timelines_, [this](const auto& timeline) {
    const auto zone = std::ranges::find(zones_, timeline.first, &Zone::name);
    return zone == zones_.end() || zone->exclude;
  });
}

void History::add(double now_s, const Occupancy& occupancy) {
  if (!is_on_) return;
  note(home_, now_s, occupancy.home_count);
  for (const ZoneCount& zone : occupancy.zones) note(timelines_[zone.name], now_s, zone.count);
}

void History::add(double now_s, const Positions& positions) {
  if (!is_tracking_) return;
  if (!frames_.empty()) {
    const auto& [then_s, before] = frames_.back();
    const bool is_same_crowd = before && before->size() == positions.people.size();
    if (is_same_crowd && (positions.people.empty() || now_s < then_s + kFrameS)) return;
  }
  add_frame({now_s, positions.people});
}

void History::add_frame(Frame frame) {
  if (!is_on_) return;
  if (frames_.size() == kMaxFrames) frames_.pop_front();
  frames_.push_back(std::move(frame));
}

void History::add(double now_s, std::span<const TrackEvent> events) {
  if (!is_on_) return;
  for (const TrackEvent& event : events) {
    if (events_.size() == kMaxEvents) events_.pop_front();
    events_.push_back({now_s, event, zone_near(event.person)});
  }
}

void History::add(double now_s, State state) {
  is_tracking_ = state == State::kTracking;
  const auto age = [&](Timeline& timeline) {
    if (!is_tracking_) note(timeline, now_s, std::nullopt);
    forget_before(timeline, now_s - kTimelineS);
  };
  age(home_);
  for (auto& [name, timeline] : timelines_) age(timeline);
  if (!is_tracking_ && !frames_.empty() && frames_.back().people) add_frame({now_s});
  forget_before(frames_, now_s - kPlaybackS);
  while (!events_.empty() && events_.front().t_s < now_s - kTimelineS) events_.pop_front();
}

/// The smallest zone that holds the place, or else the nearest, since tracks often start and end at a wall.
std::string History::zone_near(const Person& person) const {
  constexpr double kReachM = 1;
  std::string name;
  std::pair<double, double> best{kReachM, 0};
  for (const Zone& zone : zones_) {
    const std::pair rank{std::max(0.0, signed_distance_m(zone.polygon_m, person.position_m)),
                         area_m2(zone.polygon_m)};
    if (zone.floor != person.floor || rank >= best) continue;
    best = rank;
    name = zone.name;
  }
  return name;
}

}  // namespace rftrack::web
