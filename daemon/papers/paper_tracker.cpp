#include "papers/paper_tracker.h"

#include <algorithm>

namespace rftrack {
namespace {

/// After a silence this long the person could be anywhere. A slow network is given some cycles.
constexpr double kLongestGapS = 3;
constexpr double kLongestGapCycles = 3;
/// Long enough for the presence test to notice someone.
constexpr double kLookS = 3;
constexpr double kLookCycles = 3;
/// Someone who stirred within this time counts as moving.
constexpr double kMovingS = 2;

/// The box round the nodes and the rooms.
Box limits_m(const Site& site) {
  Box box = site.bounds_m();
  for (const Zone& zone : site.zones) {
    if (!zone.room) continue;
    for (const Point corner : zone.polygon_m) {
      box.low = {std::min(box.low.x, corner.x), std::min(box.low.y, corner.y)};
      box.high = {std::max(box.high.x, corner.x), std::max(box.high.y, corner.y)};
    }
  }
  return box;
}

/// Someone whom the filter puts outside is at the edge, and moves only along it.
void keep_within(const Box& box_m, Person& person) {
  const Point inside_m{std::clamp(person.position_m.x, box_m.low.x, box_m.high.x),
                       std::clamp(person.position_m.y, box_m.low.y, box_m.high.y)};
  if (inside_m.x != person.position_m.x) person.velocity_m_s.x = 0;
  if (inside_m.y != person.position_m.y) person.velocity_m_s.y = 0;
  person.position_m = inside_m;
}

}  // namespace

PaperTracker::PaperTracker(const Site& site, std::shared_ptr<const LinkModel> model, const Knowledge& known)
    : site_(site),
      limits_m_(limits_m(site)),
      clock_(site.node_count()),
      filter_(papers::make_filter(site.tracker.filter, site, std::move(model))),
      baseline_(site, known),
      presence_(site) {
  people_.reserve(kMaxNodes);
}

void PaperTracker::step(const Column& column) {
  clock_.step(column.t_s);
  papers::Observation observation = baseline_.subtract(column);
  if (!baseline_.calibrating()) presence_.step(observation, clock_.cycle_s());
  const bool after_gap = column.t_s - t_s_ > std::max(kLongestGapS, kLongestGapCycles * clock_.cycle_s());
  if (tracking_ && (!presence_.present() || after_gap)) end_tracks();
  watched_s_ = after_gap ? 0 : watched_s_ + (column.t_s - t_s_);
  t_s_ = column.t_s;
  tracking_ = presence_.present();
  if (tracking_) {
    observation.t_s = clock_.reading_s(t_s_);
    filter_->step(observation);
    people_.clear();
    locate(t_s_, people_);
    for (const Person& person : people_) last_id_ = std::max(last_id_, person.id);
  }
  // What has not stirred for so long is taken for furniture, and goes into the baseline.
  const bool occupied = tracking_ && presence_.still_for_s() < site_.tracker.still_timeout_s;
  baseline_.follow(column, occupied, people_, clock_.rate());
}

void PaperTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  if (tracking_) filter_->locate(clock_.reading_s(now_s), people);
  for (Person& person : people) {
    person.velocity_m_s = clock_.rate() * person.velocity_m_s;
    keep_within(limits_m_, person);
    person.id += ids_used_;
    person.floor = site_.nodes.front().floor;
    person.moving = presence_.still_for_s() < kMovingS;
  }
}

bool PaperTracker::has_looked() const {
  return !calibrating() && watched_s_ > std::max(kLookS, kLookCycles * clock_.cycle_s());
}

void PaperTracker::calibrate() {
  end_tracks();
  presence_.reset();
  baseline_.reset();
}

void PaperTracker::set_model(std::shared_ptr<const LinkModel> model) {
  auto next = papers::make_filter(site_.tracker.filter, site_, std::move(model));
  if (last_id_ > ids_used_ + 1) end_tracks();  // Only a lone first track can be handed over with its id.
  if (const auto& state = filter_->state()) next->start(*state);
  filter_ = std::move(next);
}

void PaperTracker::end_tracks() {
  filter_->reset();
  people_.clear();
  tracking_ = false;
  ids_used_ = last_id_;
}

}  // namespace rftrack
