#include "model/floor_grid.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr double kFinestCellM = 0.2;
constexpr double kMaxCells = 12000;
constexpr int kMinSide = 4;

inline std::array<float, 4> catmull_rom(float t) {
  return {((2 - t) * t - 1) * t / 2, ((3 * t - 5) * t * t + 2) / 2, ((4 - 3 * t) * t + 1) * t / 2,
          (t - 1) * t * t / 2};
}

void add_scaled(float* __restrict sums, const float* __restrict values, float scale, int count) {
  for (int index = 0; index < count; ++index) sums[index] += scale * values[index];
}

}  // namespace

FloorGrid FloorGrid::covering(const Box& box_m) {
  const Point size_m = box_m.high - box_m.low;
  FloorGrid grid{.cell_m = kFinestCellM};
  const auto side = [&](double length_m) {
    return std::max<double>(kMinSide, std::ceil(length_m / grid.cell_m) + 1);
  };
  while (side(size_m.x) * side(size_m.y) > kMaxCells) grid.cell_m *= 1.05;
  grid.columns = static_cast<int>(side(size_m.x));
  grid.rows = static_cast<int>(side(size_m.y));
  const Point span_m = grid.cell_m * Point{grid.columns - 1.0, grid.rows - 1.0};
  grid.origin_m = box_m.low - 0.5 * (span_m - size_m);
  return grid;
}

Point FloorGrid::centre_m(int cell) const {
  const int row = cell / columns;
  return origin_m + cell_m * Point{static_cast<double>(cell - row * columns), static_cast<double>(row)};
}

float FloorGrid::read_smooth(const float* map, Point point_m) const {
  const auto [column, u] = split(point_m.x - origin_m.x, columns);
  const auto [row, v] = split(point_m.y - origin_m.y, rows);
  const std::array<float, 4> across = catmull_rom(u);
  const std::array<float, 4> down = catmull_rom(v);
  const int left = std::max(column - 1, 0);
  const int right = std::min(column + 2, columns - 1);
  float sum = 0;
  for (int tap = 0; tap < 4; ++tap) {
    const float* line = map + std::clamp(row + tap - 1, 0, rows - 1) * columns;
    sum += down[tap] * (across[0] * line[left] + across[1] * line[column] + across[2] * line[column + 1] +
                        across[3] * line[right]);
  }
  return sum;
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
