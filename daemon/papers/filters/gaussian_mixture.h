#pragma once

#include <span>
#include <vector>

#include "papers/filters/motion.h"
#include "site/method_parameters.h"

namespace rftrack::papers {

/// Weighted hypotheses about one person who is seen among clutter (Gaussian-sum paper, III-C).
class GaussianMixture {
 public:
  struct Hypothesis {
    double weight;
    MotionState state;
  };

  /// Reserves all the room that updates with up to `max_peaks` can need.
  GaussianMixture(const FilterParameters::GaussianSum& parameters, double area_m2, size_t max_peaks);

  void start(const MotionState& state);

  /// One hypothesis at each peak.
  void start(double t_s, std::span<const Point> peaks_m);

  /// Predicts to `t_s`, branches into a miss and a detection of each peak, then prunes, merges and truncates.
  void step(double t_s, std::span<const Point> peaks_m);

  std::span<const Hypothesis> hypotheses() const { return hypotheses_; }

  /// Mean and covariance of the whole mixture.
  MotionState estimate() const;

 private:
  void branch(double t_s, std::span<const Point> peaks_m);
  void reduce();

  FilterParameters::GaussianSum parameters_;
  double clutter_per_m2_;
  std::vector<Hypothesis> hypotheses_;
  std::vector<Hypothesis> branches_;
};

}  // namespace rftrack::papers
