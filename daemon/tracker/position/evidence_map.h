#pragma once

#include <array>
#include <vector>

#include "tracker/links/link_sample.h"
#include "tracker/position/vector_loops.h"

namespace rftrack {

/// Shifts what a sample is judged by.
struct Emphasis {
  float mean = 1;      ///< Factor on the model's mean.
  float spread = 1;    ///< And on its spread.
  bool steps = false;  ///< Score its step too.
};

/// The log-likelihood of recent samples for a person in each cell.
class EvidenceMap {
 public:
  explicit EvidenceMap(const SiteGrid& grid);

  /// Scores the sample's change from the baseline. The model must outlive the next `finish`.
  void add_change(const SiteModel& model, const LinkSample& sample, const Interference& others,
                  Emphasis emphasis = {});

  /// Scores its step, as if the person were walking.
  void add_step(const SiteModel& model, const LinkSample& sample, const Interference& others);

  /// Maps fit best where they were learned, which would draw people toward the paths of the training.
  /// This takes `penalty` off the places that training knew well.
  void discount_visited(const SiteModel& model, float penalty);

  /// Takes off the model's bias, for the samples of links that have had no truth, and its bias toward walls.
  void subtract_bias(const SiteModel& model);

  /// Completes the map, for `values` and `top`.
  void finish();
  const float* values() const { return values_.data(); }
  float top() const { return top_; }

  void clear();

 private:
  /// The terms of the links that have one kind of training. Those with less than the best count for less.
  struct Batch {
    std::vector<fusion_loops::Term> terms;
    float weight = 1;
    int changes = 0;  ///< Scored since `clear`.
  };

  Batch& add(const SiteModel& model, int link, const fusion_loops::Term& term);
  void flush(Batch& batch);

  int cells_;
  std::vector<float> values_;
  std::array<Batch, 3> batches_;  ///< By SiteModel::Training.
  float top_ = 0;
};

}  // namespace rftrack
