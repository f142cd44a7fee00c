#pragma once

#include <vector>

#include "tracker/position/evidence_map.h"

namespace rftrack {

/// The coarse fix: a probability for every cell. Since no cell is ever ruled out, it cannot diverge.
class GridBelief {
 public:
  explicit GridBelief(const FloorGrid& grid);

  /// Anywhere is as likely as anywhere else.
  void reset();

  /// Lets the person wander for `dt_s`, then takes in the evidence, raised to the power `trust`.
  void update(const EvidenceMap& evidence, float trust, float dt_s);

  /// The centre of the probability round the likeliest cell.
  Point peak_m() const;

  /// The cell at which the cumulative probability passes `quantile`. `cursor` carries on from one call to
  /// the next, so quantiles must rise.
  struct Cursor {
    int cell = 0;
    float below = 0;
  };
  Point quantile_m(float quantile, Cursor& cursor) const;

  /// They add up to 1.
  std::span<const float> probabilities() const { return std::span(cells_).first(grid_.cells()); }

 private:
  void wander(float dt_s);

  FloorGrid grid_;
  std::vector<float> cells_;
  std::vector<float> scratch_;
};

}  // namespace rftrack
