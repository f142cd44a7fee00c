#include "papers/paper_tracker.h"

#include <algorithm>

#include "papers/filters/filter.h"
#include "papers/filters/online_baseline.h"
#include "papers/filters/presence_detector.h"

namespace rftrack {
namespace {

/// After a silence this long the person could be anywhere.
constexpr double kLongestGapS = 3;

/// Runs a filter of the papers while someone is present.
class PaperTracker final : public Tracker {
 public:
  PaperTracker(const Site& site, TrackerStart start)
      : site_(site),
        filter_(papers::make_filter(site.tracker.filter, site, std::move(start.model))),
        baseline_(site, std::move(start.baseline), start.baseline_is_old),
        presence_(site) {
    people_.reserve(kMaxNodes);
  }

  void step(const Column& column) override {
    const papers::Observation observation = baseline_.subtract(column);
    if (!baseline_.calibrating()) presence_.step(observation);
    if (tracking_ && (!presence_.present() || column.t_s - t_s_ > kLongestGapS)) end_tracks();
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

  void locate(double now_s, std::vector<Person>& people) const override {
    people.clear();
    if (tracking_) filter_->locate(now_s, people);
    for (Person& person : people) person.id += ids_used_;
  }

  bool calibrating() const override { return baseline_.calibrating(); }

  void calibrate() override {
    end_tracks();
    presence_.reset();
    baseline_.reset();
  }

  void set_model(std::shared_ptr<const LinkModel> model) override {
    auto next = papers::make_filter(site_.tracker.filter, site_, std::move(model));
    if (last_id_ > ids_used_ + 1) end_tracks();  // Only a lone first track can be handed over with its id.
    if (const auto& state = filter_->state()) next->start(*state);
    filter_ = std::move(next);
  }

  const Baseline& baseline() const override { return baseline_.levels(); }

  void draw(HeatMap& heat_map) const override { filter_->draw(heat_map); }

 private:
  void end_tracks() {
    filter_->reset();
    people_.clear();
    tracking_ = false;
    ids_used_ = last_id_;
  }

  Site site_;
  std::unique_ptr<papers::Filter> filter_;
  papers::OnlineBaseline baseline_;
  papers::PresenceDetector presence_;
  std::vector<Person> people_;  ///< At the last transmission.
  double t_s_ = 0;
  bool tracking_ = false;
  int ids_used_ = 0;  ///< Before the filter's last reset.
  int last_id_ = 0;
};

}  // namespace

std::vector<std::string> paper_filter_names() {
  return papers::filter_names();
}

std::unique_ptr<Tracker> make_paper_tracker(const Site& site, TrackerStart start) {
  return std::make_unique<PaperTracker>(site, std::move(start));
}

}  // namespace rftrack
