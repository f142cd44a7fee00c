#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "site/geometry.h"

namespace rftrack {

/// The four cells round a point, with their bilinear weights.
struct Stencil {
  std::array<int, 4> cells{};
  std::array<float, 4> weights{};

  template <typename Value>
  float read(const Value* map) const {
    return weights[0] * map[cells[0]] + weights[1] * map[cells[1]] + weights[2] * map[cells[2]] +
           weights[3] * map[cells[3]];
  }

  void add(float* map, float value) const {
    for (int corner = 0; corner < 4; ++corner) map[cells[corner]] += weights[corner] * value;
  }
};

/// Square cells over the floor. A map holds one value per cell, row by row from low y.
struct FloorGrid {
  Point origin_m;  ///< Centre of the first cell.
  double cell_m = 0;
  int columns = 0;
  int rows = 0;

  /// A grid whose outer centres enclose the box. Cells are wider than `finest_cell_m` only where there would
  /// be more than `max_cells`.
  static FloorGrid covering(const Box& box_m, double finest_cell_m, int max_cells);

  int cells() const { return columns * rows; }
  /// Maps are padded to whole vectors of the widest kind.
  int padded_cells() const { return (cells() + 15) / 16 * 16; }

  Point centre_m(int cell) const {
    const int row = cell / columns;
    return origin_m + cell_m * Point{static_cast<double>(cell - row * columns), static_cast<double>(row)};
  }

  Point clamp_m(Point point_m) const {
    return {std::clamp(point_m.x, origin_m.x, origin_m.x + (columns - 1) * cell_m),
            std::clamp(point_m.y, origin_m.y, origin_m.y + (rows - 1) * cell_m)};
  }

  /// A point outside the grid reads its edge.
  Stencil stencil(Point point_m) const {
    const auto [column, u] = split(point_m.x - origin_m.x, columns);
    const auto [row, v] = split(point_m.y - origin_m.y, rows);
    const int cell = row * columns + column;
    return {{cell, cell + 1, cell + columns, cell + columns + 1},
            {(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v}};
  }

  /// Catmull-Rom interpolation. Unlike a bilinear one, it can peak between cell centres.
  float read_smooth(const float* map, Point point_m) const;

  /// Convolves a map with a Gaussian whose peak is 1.
  void blur(std::span<float> map, double width_m, std::vector<float>& scratch) const;

 private:
  /// An offset from the origin, as a cell that has a next one and the share of the way to that.
  std::pair<int, float> split(double offset_m, int count) const {
    const double inside = offset_m > 0 ? std::min(offset_m * (1 / cell_m), count - 1.0) : 0;
    const int cell = std::min(static_cast<int>(inside), count - 2);
    return {cell, static_cast<float>(inside - cell)};
  }
};

}  // namespace rftrack
