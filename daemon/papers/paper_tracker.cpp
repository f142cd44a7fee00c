#include "papers/paper_tracker.h"

#include <algorithm>

namespace rftrack {
namespace {

/// After a silence this long the person could be anywhere.
constexpr double kLongestGapS = 3;
/// Long enough for the presence test to notice someone.
constexpr double kLookS = 3;
/// Someone who stirred within this time counts as moving.
constexpr double kMovingS = 2;

}  // namespace

PaperTracker::PaperTracker(const Site& site, std::shared_ptr<const LinkModel> model, const Knowledge& known)
    : site_(site),
      filter_(papers::make_filter(site.tracker.filter, site, std::move(model))),
      baseline_(site, known),
      presence_(site) {
  people_.reserve(kMaxNodes);
}

void PaperTracker::step(const Column& column) {
  const papers::Observation observation = baseline_.subtract(column);
  if (!baseline_.calibrating()) presence_.step(observation);
  if (tracking_ && (!presence_.present() || column.t_s - t_s_ > kLongestGapS)) end_tracks();
  watched_s_ = column.t_s - t_s_ > kLongestGapS ? 0 : watched_s_ + (column.t_s - t_s_);
  t_s_ = column.t_s;
  tracking_ = presence_.present();
  if (tracking_) {
    filter_->step(observation);
    people_.clear();
    locate(t_s_, people_);
    for (const Person& person : people_) last_id_ = std::max(last_id_, person.id);
  }
  // What has not stirred for so long is taken for furniture, and goes into the baseline.
  const bool occupied = tracking_ && presence_.still_for_s() < site_.tracker.still_timeout_s;
  baseline_.follow(column, occupied, people_);
}

void PaperTracker::locate(double now_s, std::vector<Person>& people) const {
  people.clear();
  if (tracking_) filter_->locate(now_s, people);
  for (Person& person : people) {
    person.id += ids_used_;
    person.floor = site_.nodes.front().floor;
    person.moving = presence_.still_for_s() < kMovingS;
  }
}

bool PaperTracker::has_looked() const {
  return !calibrating() && watched_s_ > kLookS;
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
