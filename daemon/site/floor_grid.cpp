#include "site/floor_grid.h"

#include <algorithm>
#include <cstring>

namespace rftrack {
namespace {

constexpr int kMinSide = 4;

using FourFloats = float __attribute__((vector_size(16)));

FourFloats catmull_rom(float t) {
  FourFloats weights{-0.5, 1.5, -1.5, 0.5};
  weights = weights * t + FourFloats{1, -2.5, 2, -0.5};
  weights = weights * t + FourFloats{-0.5, 0, 0.5, 0};
  return weights * t + FourFloats{0, 1, 0, 0};
}

/// The values from before `column` to two after it. Those past an end of the line repeat that end.
FourFloats four_around(const float* line, int column, int columns) {
  if (column == 0 || column == columns - 2) {
    return FourFloats{line[std::max(column - 1, 0)], line[column], line[column + 1],
                      line[std::min(column + 2, columns - 1)]};
  }
  FourFloats values;
  std::memcpy(&values, line + column - 1, sizeof values);
  return values;
}

void add_scaled(float* __restrict sums, const float* __restrict values, float scale, int count) {
  for (int index = 0; index < count; ++index) sums[index] += scale * values[index];
}

}  // namespace

FloorGrid FloorGrid::covering(const Box& box_m, double finest_cell_m, int max_cells) {
  const Point size_m = box_m.high - box_m.low;
  FloorGrid grid{.cell_m = finest_cell_m};
  const auto side = [&](double length_m) {
    return std::max<double>(kMinSide, std::ceil(length_m / grid.cell_m) + 1);
  };
  while (side(size_m.x) * side(size_m.y) > max_cells) grid.cell_m *= 1.05;
  grid.columns = static_cast<int>(side(size_m.x));
  grid.rows = static_cast<int>(side(size_m.y));
  const Point span_m = grid.cell_m * Point{grid.columns - 1.0, grid.rows - 1.0};
  grid.origin_m = box_m.low - 0.5 * (span_m - size_m);
  return grid;
}

float FloorGrid::read_smooth(const float* map, Point point_m) const {
  const auto [column, u] = split(point_m.x - origin_m.x, columns);
  const auto [row, v] = split(point_m.y - origin_m.y, rows);
  const FourFloats down = catmull_rom(v);
  FourFloats sums{};
  for (int tap = 0; tap < 4; ++tap)
    sums += down[tap] * four_around(map + std::clamp(row + tap - 1, 0, rows - 1) * columns, column, columns);
  sums *= catmull_rom(u);
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

void FloorGrid::blur(std::span<float> map, double width_m, std::vector<float>& scratch) const {
  // With a margin between the rows, each tap is one long loop.
  const int reach = static_cast<int>(std::lround(2.5 * width_m / cell_m));
  const int stride = columns + reach;
  const int size = stride * rows;
  const int margin = reach * stride;
  scratch.assign(2 * size + 3 * margin, 0.0F);
  float* const first = scratch.data() + margin;
  float* const second = first + size + margin;
  const auto convolve = [&](const float* from, float* to, int step) {
    std::copy_n(from, size, to);
    for (int tap = 1; tap <= reach; ++tap) {
      const auto weight = static_cast<float>(std::exp(-std::pow(tap * cell_m / width_m, 2) / 2));
      add_scaled(to, from - tap * step, weight, size);
      add_scaled(to, from + tap * step, weight, size);
    }
  };
  for (int row = 0; row < rows; ++row) std::copy_n(&map[row * columns], columns, first + row * stride);
  convolve(first, second, 1);
  convolve(second, first, stride);
  for (int row = 0; row < rows; ++row) std::copy_n(first + row * stride, columns, &map[row * columns]);
}

}  // namespace rftrack
