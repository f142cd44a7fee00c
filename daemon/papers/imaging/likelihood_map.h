#pragma once

#include <string_view>

#include "papers/imaging/link_classes.h"
#include "papers/imaging/observation.h"
#include "papers/imaging/pixels.h"

namespace rftrack::papers {

/// For each cell of a grid, the Gaussian log-likelihood of some transmissions if the person stood there.
class LikelihoodMap {
 public:
  /// Tabulates the model. `section` names the settings, for the Error if the cells are too many.
  LikelihoodMap(const Site& site, const LinkModel& model, double cell_m, std::string_view section);

  const Pixels& grid() const { return grid_; }

  void add(const Observation& observation);

  /// Scales all that has been added; zero clears it.
  void fade(float factor);

  /// Lacks the constant -log(2π)/2 of each measurement.
  std::span<const float> log_likelihood() const { return std::span(sum_).first(grid_.cells()); }

  /// Whether anything has been added since it was cleared.
  bool has_evidence() const { return has_evidence_; }

  int best_cell() const;

  /// Shows the cells that come near the best one.
  void draw(std::span<const float> log_values, HeatMap& heat_map) const;

 private:
  int nodes_;
  Pixels grid_;
  LinkClasses classes_;
  FloatRows mean_db_;
  FloatRows var_db2_;
  FloatRow sum_;
  bool has_evidence_ = false;
};

}  // namespace rftrack::papers
