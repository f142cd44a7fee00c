#pragma once

#include <memory>
#include <vector>

#include "estimate/knowledge.h"
#include "estimate/tracker.h"
#include "papers/filters/cycle_clock.h"
#include "papers/filters/filter.h"
#include "papers/filters/online_baseline.h"
#include "papers/filters/presence_detector.h"

namespace rftrack {

/// Runs the papers' filter that `site.tracker.filter` names, and supplies what the papers take as given: a
/// baseline, a fast network, and the knowledge that someone is there and within the site.
class PaperTracker final : public Tracker {
 public:
  /// `model` is `known.model` unpacked, or null for the filter's own default. Throws Error for an unknown
  /// name, a model that the filter cannot use, or a site that is too large for its pixels.
  PaperTracker(const Site& site, std::shared_ptr<const LinkModel> model, const Knowledge& known);

  /// Goes on with another model, keeping the baseline and the track.
  void set_model(std::shared_ptr<const LinkModel> model);

  void step(const Column& column) override;
  void locate(double now_s, std::vector<Person>& people) const override;
  bool calibrating() const override { return baseline_.calibrating(); }
  bool has_looked() const override;
  void calibrate() override;
  const Baseline& baseline() const override { return baseline_.levels(); }
  void draw(HeatMap& heat_map) const override { filter_->draw(heat_map); }

 private:
  void end_tracks();

  Site site_;
  Box limits_m_;
  papers::CycleClock clock_;
  std::unique_ptr<papers::Filter> filter_;
  papers::OnlineBaseline baseline_;
  papers::PresenceDetector presence_;
  std::vector<Person> people_;  ///< At the last transmission.
  double t_s_ = 0;
  double watched_s_ = 0;  ///< Since the start or the last long gap.
  bool tracking_ = false;
  int ids_used_ = 0;  ///< Before the filter's last reset.
  int last_id_ = 0;
};

}  // namespace rftrack
