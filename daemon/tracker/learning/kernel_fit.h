#pragma once

#include <array>
#include <vector>

#include "tracker/model/site_grid.h"

namespace rftrack {

// Two kernel regressions, both drawn toward zero where data is thin:
//     f(x) = sum_i K(x, x_i) w_i y_i / (sum_i K(x, x_i) w_i + prior_weight).

/// Over a link's excess path. What it learns at one place holds all along the link.
class ProfileFit {
 public:
  /// The coordinate that the fit is over: logarithmic, so that it is finest near the link.
  static float coordinate(float excess_m);

  void add(float coordinate, float weight, float value);
  void solve(float width, float prior_weight);
  float at(float coordinate) const;

 private:
  static constexpr int kKnots = 24;
  std::array<float, kKnots> values_{};
  std::array<float, kKnots> weights_{};
};

/// Over the floor.
class FloorFit {
 public:
  explicit FloorFit(const SiteGrid& grid);

  void clear();
  void add(const Stencil& at, float weight, float value);
  void solve(float width_m, float prior_weight);
  const std::vector<float>& map() const { return values_; }

 private:
  SiteGrid grid_;
  std::vector<float> values_;
  std::vector<float> weights_;
  std::vector<float> scratch_;
};

}  // namespace rftrack
