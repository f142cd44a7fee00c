#pragma once

#include <array>
#include <vector>

#include "tracker/links/link_sample.h"
#include "tracker/position/vector_loops.h"

namespace rftrack {

/// Shifts what a sample is judged by.
struct Emphasis {
  float mean = 1;       ///< Factor on the model's mean.
  float spread = 1;     ///< And on its spread.
  float floor_db2 = 0;  ///< Added to the spread everywhere.
  bool steps = false;   ///< Score its step too.
  float moving = 0;     ///< From 0 to 1: how far to discount what lasts, since the person is in motion.
};

/// The log-likelihood of recent samples for a person in each cell.
class EvidenceMap {
 public:
  explicit EvidenceMap(const SiteGrid& grid);

  /// Whether samples are scored by the model's learned maps, as at first, or by its untrained ones. Change it
  /// only while the map is clear.
  void use_learned(bool learned) { learned_ = learned; }
  bool uses_learned() const { return learned_; }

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

  /// With the gains of a change that is scored as it is.
  fusion_loops::Term term_of(const SiteModel& model, const LinkSample& sample) const;
  Batch& add(const SiteModel& model, int link, const fusion_loops::Term& term);
  void flush(Batch& batch);

  int cells_;
  std::vector<float> values_;
  std::array<Batch, 3> batches_;  ///< By SiteModel::Training.
  float top_ = 0;
  bool learned_ = true;
};

}  // namespace rftrack
