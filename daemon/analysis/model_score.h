#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "analysis/scoring.h"
#include "input/column.h"
#include "papers/models/link_table.h"

namespace rftrack {

/// How well a link model predicts the RSS of a capture, given where the person really was: the standardised
/// mean squared error, equation 42 of the GP paper. Models hold no levels, so each link takes the one that
/// fits best. A model that predicts no change then scores 1, and a perfect one the share that is noise.
class ModelScorer {
 public:
  /// For a site with one floor. Of the options, only the times count.
  ModelScorer(const Site& site, std::shared_ptr<const LinkModel> model, const Track& truth,
              const ScoreOptions& options);

  /// In time order. It counts only while the truth has exactly one person.
  void add(const Column& column);

  /// None if no link was heard often enough.
  std::optional<double> smse() const;

 private:
  struct Spread {
    double sum = 0;
    double squares = 0;

    void add(double value);
    double variance(double count) const;
  };

  struct LinkSums {
    double count = 0;
    Spread rss_dbm;
    Spread residual_dbm;
  };

  std::optional<Point> lone_person_m(double t_s);

  int nodes_;
  std::shared_ptr<const LinkModel> model_;
  double since_s_;
  double until_s_;
  std::vector<Stay> stays_;
  size_t next_stay_ = 0;
  std::vector<size_t> present_;  ///< Indices of stays.
  LinkTable<LinkSums> links_;
};

}  // namespace rftrack
