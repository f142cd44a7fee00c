#pragma once

#include "papers/filters/cycle_filter.h"
#include "papers/filters/methods.h"
#include "papers/imaging/likelihood_map.h"

namespace rftrack::papers {

/// A filter that sees only the surroundings of its own estimate. The papers start these at the true position,
/// and they never find a lost person again. Here a coarse likelihood map of the last moments gives the start,
/// and a new one when some distant cell has long explained the RSS better than the track.
class LocalFilter : public CycleFilter {
 public:
  LocalFilter(const Site& site, SharedModel model);

  void draw(HeatMap& heat_map) const final { map_.draw(map_.log_likelihood(), heat_map); }

 protected:
  /// The filter proper.
  virtual void advance(MotionState& state, const Observation& observation) = 0;

  const LinkModel& model() const { return *model_; }

 private:
  void add(const Observation& observation) final;
  void finish(double t_s) final;
  void forget() final;
  bool watching() const { return !state_ || parameters_.after_s > 0; }

  FilterParameters::Restart parameters_;
  SharedModel model_;
  LikelihoodMap map_;
  double track_log_likelihood_ = 0;  ///< Over the same moments as the map.
  int cycles_ = 0;
  double cycle_end_s_ = 0;
  double lost_s_ = 0;
};

}  // namespace rftrack::papers
