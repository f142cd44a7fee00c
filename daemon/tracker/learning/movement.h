#pragma once

#include <functional>
#include <span>
#include <vector>

#include "estimate/walk.h"
#include "tracker/fusion_tracker.h"

namespace rftrack {

/// One interval of the tracker, as it is kept to learn from.
struct Moment {
  Interval interval;
  size_t first_sample = 0;
  size_t end_sample = 0;

  double t_s() const { return interval.t_s(); }
};

/// Link samples from chosen intervals, in time order.
class Movement {
 public:
  /// Call it after each step of the tracker. `keep` decides on the interval that the step ended, if any.
  void observe(const FusionTracker& tracker, bool keep);

  /// After this, `observe` allocates nothing until `full`.
  void reserve(size_t samples, size_t moments);
  bool full() const;

  /// Forgets the interval in hand, or everything.
  void interrupt();
  void clear();

  std::span<const Moment> moments() const { return moments_; }
  std::span<const LinkSample> samples(const Moment& moment) const {
    return std::span(samples_).subspan(moment.first_sample, moment.end_sample - moment.first_sample);
  }
  /// The baseline at the end, once it has been set.
  const std::optional<Baseline>& levels() const { return levels_; }
  void set_levels(const Baseline& baseline) { levels_ = baseline; }
  double duration_s() const { return duration_s_; }

 private:
  std::vector<LinkSample> samples_;
  std::vector<Moment> moments_;
  std::optional<Baseline> levels_;
  double duration_s_ = 0;
};

/// Whether `next` comes straight after `moment`, so that the person cannot have gone far in between.
bool follows(const Moment& moment, const Moment& next);

/// Whether the last interval is one to learn from without truth: one person for sure, and not long at rest.
bool is_fit_to_learn_from(const FusionTracker& tracker);

/// Runs the tracker over a walk, for the sake of its baseline, and adds the intervals that `keep` picks.
void collect_movement(const Site& site, const std::shared_ptr<const SiteModel>& model,
                      std::span<const Column> columns, const std::shared_ptr<const Baseline>& baseline,
                      const std::function<bool(const FusionTracker&)>& keep, Movement& movement);

}  // namespace rftrack
