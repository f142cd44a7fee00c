#pragma once

#include <vector>

#include "tracker/position/evidence_map.h"

namespace rftrack {

/// The coarse fix: a probability for every cell. Since no cell is ever ruled out, it cannot diverge.
class GridBelief {
 public:
  explicit GridBelief(const SiteGrid& grid);

  /// Anywhere is as likely as anywhere else.
  void reset();

  /// Lets the person wander for `dt_s`, then takes in the evidence, raised to the power `trust`.
  void update(const EvidenceMap& evidence, float trust, float dt_s);

  /// Becomes a normal distribution with this variance on each axis.
  void centre_on(Place centre, float var_m2);

  /// The centre of the probability round the likeliest cell.
  Place peak() const;

  /// The cell at which the cumulative probability passes `share`. `cursor` carries on from one call to
  /// the next, so shares must rise.
  struct Cursor {
    int cell = 0;
    float below = 0;
  };
  Place quantile(float share, Cursor& cursor) const;

  float probability_outdoors() const;

  /// They add up to 1.
  std::span<const float> probabilities() const { return std::span(cells_).first(grid_.cells()); }

 private:
  using Edge = std::pair<int, int>;

  void wander(float dt_s);
  void normalise();
  /// Moves `share` of the difference along each edge.
  static void exchange(std::span<const Edge> edges, float share, const std::vector<float>& from,
                       std::vector<float>& to);

  SiteGrid grid_;
  std::array<std::vector<Edge>, 2> walls_;  ///< Between neighbours along x, and along y.
  std::vector<Edge> stairs_;
  std::vector<int> outdoors_;
  std::vector<float> cells_;
  std::vector<float> scratch_;
};

}  // namespace rftrack
