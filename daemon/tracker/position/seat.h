#pragma once

#include <vector>

#include "tracker/position/grid_belief.h"

namespace rftrack {

/// A normal belief about a place, the same on both axes.
struct Fix {
  Place place;
  float var_m2 = 0;
};

/// Where a person rests. Their offsets repeat for as long as they stay, so the mean of the evidence counts
/// once, beside where they were seen to stop. Nothing adds up over the hours, and so nothing drifts.
class Seat {
 public:
  explicit Seat(const SiteGrid& grid) : grid_(grid), mean_(grid.padded_cells()), log_belief_(mean_) {}

  void take(Fix arrival);

  /// Takes in the evidence of `cycles` cycles, and sets `belief`.
  void update(const EvidenceMap& evidence, float cycles, GridBelief& belief);

  /// The person has shifted, so the next looks hold something new.
  void look_again();
  /// Whether the evidence could still change the place.
  bool needs_evidence() const { return wanted_looks_ > 0; }

 private:
  SiteGrid grid_;
  Fix arrival_;
  int looks_ = 0;
  int wanted_looks_ = 0;
  std::vector<float> mean_;  ///< Log-likelihood of one cycle.
  std::vector<float> log_belief_;
};

}  // namespace rftrack
