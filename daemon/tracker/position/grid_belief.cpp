#include "tracker/position/grid_belief.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.position;

/// One explicit step of the heat equation along a line of `count` values, `step` apart.
void spread_out(const float* __restrict from, float* __restrict to, int count, int step, float share) {
  for (int at = step; at < count - step; ++at)
    to[at] = from[at] + share * (from[at - step] + from[at + step] - 2 * from[at]);
}

}  // namespace

GridBelief::GridBelief(const FloorGrid& grid) : grid_(grid), cells_(grid.padded_cells()), scratch_(cells_) {
  reset();
}

void GridBelief::reset() {
  std::fill_n(cells_.begin(), grid_.cells(), 1.0F / grid_.cells());
}

void GridBelief::wander(float dt_s) {
  const auto var_cells2 = static_cast<float>(tuned.diffusion_m2_per_s * dt_s / (grid_.cell_m * grid_.cell_m));
  const int passes = static_cast<int>(2 * var_cells2) + 1;
  const float share = var_cells2 / passes / 2;
  const int width = grid_.columns;
  const int count = grid_.cells();
  // Nothing flows out over an edge.
  const auto edge = [share](const std::vector<float>& from, int cell, int inward) {
    return from[cell] + share * (from[cell + inward] - from[cell]);
  };
  for (int pass = 0; pass < passes; ++pass) {
    spread_out(cells_.data(), scratch_.data(), count, 1, share);
    for (int first = 0; first < count; first += width) {
      scratch_[first] = edge(cells_, first, 1);
      scratch_[first + width - 1] = edge(cells_, first + width - 1, -1);
    }
    spread_out(scratch_.data(), cells_.data(), count, width, share);
    for (int column = 0; column < width; ++column) {
      cells_[column] = edge(scratch_, column, width);
      cells_[count - 1 - column] = edge(scratch_, count - 1 - column, -width);
    }
  }
}

void GridBelief::update(const EvidenceMap& evidence, float trust, float dt_s) {
  wander(dt_s);
  fusion_loops::weigh(cells_, evidence.values(), trust, evidence.top());
  const float scale = 1 / fusion_loops::sum(cells_);
  for (float& cell : std::span(cells_).first(grid_.cells())) cell = cell * scale + tuned.least_probability;
}

Point GridBelief::peak_m() const {
  const std::span<const float> cells = probabilities();
  const auto top =
      static_cast<int>(std::find(cells.begin(), cells.end(), fusion_loops::largest(cells)) - cells.begin());
  const int reach = static_cast<int>(tuned.peak_radius_m / grid_.cell_m) + 1;
  const int top_row = top / grid_.columns;
  const int top_column = top % grid_.columns;
  Point moment;
  double mass = 0;
  for (int row = std::max(top_row - reach, 0); row <= std::min(top_row + reach, grid_.rows - 1); ++row) {
    for (int column = std::max(top_column - reach, 0);
         column <= std::min(top_column + reach, grid_.columns - 1); ++column) {
      const double probability = cells[row * grid_.columns + column];
      moment = moment + probability * Point{static_cast<double>(column), static_cast<double>(row)};
      mass += probability;
    }
  }
  return grid_.origin_m + (grid_.cell_m / mass) * moment;
}

Point GridBelief::quantile_m(float quantile, Cursor& cursor) const {
  while (cursor.cell < grid_.cells() - 1 && cursor.below + cells_[cursor.cell] < quantile) {
    cursor.below += cells_[cursor.cell++];
  }
  return grid_.centre_m(cursor.cell);
}

}  // namespace rftrack
