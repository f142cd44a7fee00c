#pragma once

#include <vector>

#include "site/geometry.h"

namespace rftrack {

/// A picture of where the tracker sees a disturbance.
struct HeatMap {
  Point origin_m;  ///< Centre of the first cell.
  double cell_m = 0;
  int columns = 0;
  int rows = 0;
  std::vector<float> values;  ///< From 0 to 1, row by row from low y.
};

}  // namespace rftrack
