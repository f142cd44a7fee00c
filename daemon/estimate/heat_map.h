#pragma once

#include <vector>

#include "site/floor_grid.h"

namespace rftrack {

/// A picture of where the tracker sees a disturbance.
struct HeatMap {
  FloorGrid grid;
  std::vector<float> values;  ///< From 0 to 1: one for each cell, for each of `floors` in turn.
  std::vector<int> floors{0};
};

}  // namespace rftrack
