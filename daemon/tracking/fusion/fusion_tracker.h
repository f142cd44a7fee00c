#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tracking/fusion/companions.h"
#include "tracking/fusion/link_monitor.h"
#include "tracking/fusion/person_filter.h"
#include "tracking/fusion/presence.h"
#include "tracking/fusion/signature.h"
#include "tracking/fusion/strength.h"
#include "tracking/tracker.h"

namespace rftrack {

/// The default filter, `fusion` (docs/tracking.md). Each person has a filter of their own, which sees what
/// the others leave unexplained. One more, the candidate, looks for a newcomer in what is left after all.
class FusionTracker : public Tracker {
 public:
  FusionTracker(const Site& site, TrackerStart start);

  /// The form in which this filter uses a model: `model` itself if it is a SiteModel, else its tabulation.
  static std::shared_ptr<const SiteModel> maps_of(const Site& site,
                                                  const std::shared_ptr<const LinkModel>& model);

  void step(const Column& column) override;
  void locate(double now_s, std::vector<Person>& people) const override;
  bool calibrating() const override;
  void calibrate() override;
  void set_model(std::shared_ptr<const LinkModel> model) override;
  const Baseline& baseline() const override { return monitor_.baseline(); }
  void draw(HeatMap& heat_map) const override;

  // For learning.

  const std::shared_ptr<const SiteModel>& model() const { return model_; }
  /// What the last step measured.
  std::span<const LinkSample> samples() const { return samples_; }
  /// The interval that the last step ended, if it ended one.
  const std::optional<Interval>& ended_interval() const { return ended_; }
  /// If there is no doubt that exactly one person is present: how long they have been at rest.
  std::optional<double> lone_person_still_s() const;

 private:
  /// A tracked person, or the candidate.
  struct Hypothesis {
    PersonFilter filter;
    Signature signature;
    PresenceMeter meter;
    Strength strength;
    Presence presence;
    int id = 0;
    int met_id = 0;  ///< Who was last close by, and when.
    double met_s = -1e9;

    // Of the sample in hand.
    Effect effect;
    Interference interference;
    Signature::Entry* entry = nullptr;

    Person person() const;
    void look_afresh();
    void examine(const SiteModel& model, const LinkSample& sample, const Interference& others, bool alone,
                 Emphasis emphasis = {});
  };

  void explain(int index, double t_s);
  void update(const Interval& interval);
  Circumstances circumstances(int index) const;
  void review_tracks(const Interval& interval);
  void admit_candidate();

  Hypothesis* candidate() {
    return people_ < static_cast<int>(hypotheses_.size()) ? &hypotheses_[people_] : nullptr;
  }

  Site site_;
  std::shared_ptr<const SiteModel> model_;
  LinkMonitor monitor_;
  std::vector<Hypothesis> hypotheses_;  ///< The people, oldest first; then the candidate; then spares.
  Companions companions_;
  int people_ = 0;
  int next_id_ = 1;

  std::span<const LinkSample> samples_;
  std::optional<Interval> ended_;
  std::optional<double> last_sample_s_;
  double interval_start_s_ = 0;
  int interval_columns_ = 0;
  float cycle_s_ = 0;
  double estimates_s_ = 0;  ///< The time that the filters' estimates are for.

  // Someone who came while we were not looking shows no motion, so for a while none is asked for.
  double look_for_unseen_s_ = 0;
  std::optional<std::vector<Point>> unseen_only_near_m_;
  double upheaval_s_ = 0;
  double calibrating_s_ = 0;
};

}  // namespace rftrack
