#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "estimate/knowledge.h"
#include "estimate/tracker.h"
#include "tracker/links/link_monitor.h"
#include "tracker/model/moved_nodes.h"
#include "tracker/people/roster.h"

namespace rftrack {

/// The default filter, `fusion` (docs/tracking.md). Each person has a filter of their own, which sees what
/// the others leave unexplained. One more, the candidate, looks for a newcomer in what is left after all.
class FusionTracker : public Tracker {
 public:
  /// `model` is `known.model` unpacked, or the untrained one.
  FusionTracker(const Site& site, std::shared_ptr<const SiteModel> model, const Knowledge& known);

  /// Goes on with another model, keeping the baseline and the tracks.
  void set_model(std::shared_ptr<const SiteModel> model);

  void step(const Column& column) override;
  void locate(double now_s, std::vector<Person>& people) const override;
  std::optional<Explanation> explain(int id) const override { return roster_.explain(id); }
  bool calibrating() const override;
  bool has_looked() const override { return !calibrating() && !roster_.looking_for_unseen(); }
  void calibrate() override;
  const Baseline& baseline() const override { return monitor_.baseline(); }
  void draw(HeatMap& heat_map) const override;

  /// Nodes whose links no longer have the levels that the model was learned at, and are tracked untrained.
  const MovedNodes::Set& moved_nodes() const { return moved_.nodes(); }

  Habits habits() const { return roster_.habits(); }

  // For learning.

  const std::shared_ptr<const SiteModel>& model() const { return model_; }
  /// What the last step measured.
  std::span<const LinkSample> samples() const { return samples_; }
  /// The interval that the last step ended, if it ended one.
  const Interval* ended_interval() const { return interval_ended_ ? &interval_ : nullptr; }
  /// If there is no doubt that exactly one person is present: how long they have been at rest.
  std::optional<double> lone_person_still_s() const;

 private:
  void use_model(std::shared_ptr<const SiteModel> model);
  void forget_moved_nodes();
  void resume(double t_s);
  void apportion(int index, double t_s);
  void update(const Interval& interval);
  void end_look(double t_s);

  Site site_;
  std::shared_ptr<const SiteModel> given_model_;
  MovedNodes moved_;
  std::shared_ptr<const SiteModel> model_;  ///< The given one, less the links of nodes that have moved.
  LinkMonitor monitor_;
  Roster roster_;
  BreathSpectrum breath_;

  std::span<const LinkSample> samples_;
  std::optional<double> last_sample_s_;
  double interval_start_s_ = 0;
  int interval_columns_ = 0;
  Interval interval_;  ///< The last one that ended.
  bool interval_ended_ = false;
  struct {
    double start_s = 0;
    int columns = 0;
    int samples = 0;
    int missing = 0;
  } look_;
  double look_s_ = 0;        ///< Length of the last look.
  float site_change_s_ = 0;  ///< Counts down.
  float calibrating_s_ = 0;  ///< Counts down.
};

}  // namespace rftrack
