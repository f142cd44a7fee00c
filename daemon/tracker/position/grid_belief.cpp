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

GridBelief::GridBelief(const SiteGrid& grid) : grid_(grid), cells_(grid.padded_cells()), scratch_(cells_) {
  const FloorGrid& plane = grid.plane();
  for (int cell = 0; cell < grid.cells(); ++cell) {
    const Place here = grid.centre(cell);
    const int local = cell % plane.cells();
    const auto add_if_wall = [&](std::vector<Edge>& walls, int next) {
      if (grid.plan(here.floor).blocks(here.position_m, grid.centre(next).position_m))
        walls.emplace_back(cell, next);
    };
    if ((local + 1) % plane.columns != 0) add_if_wall(walls_[0], cell + 1);
    if (local + plane.columns < plane.cells()) add_if_wall(walls_[1], cell + plane.columns);
    if (grid.is_outdoors(here)) outdoors_.push_back(cell);
    for (const SiteGrid::Stairs& stairs : grid.stairs()) {
      if (stairs.from == cell / plane.cells() &&
          distance(stairs.position_m, here.position_m) < tuning.plan.stairs_reach_m)
        stairs_.emplace_back(cell, grid.first_cell(stairs.to) + local);
    }
  }
  reset();
}

void GridBelief::reset() {
  std::fill_n(cells_.begin(), grid_.cells(), 1.0F / grid_.cells());
}

void GridBelief::exchange(std::span<const Edge> edges, float share, const std::vector<float>& from,
                          std::vector<float>& to) {
  for (const auto& [a, b] : edges) {
    const float flow = share * (from[a] - from[b]);
    to[a] -= flow;
    to[b] += flow;
  }
}

void GridBelief::wander(float dt_s) {
  const FloorGrid& plane = grid_.plane();
  const auto var_cells2 = static_cast<float>(tuned.diffusion_m2_per_s * dt_s / (plane.cell_m * plane.cell_m));
  const int passes = static_cast<int>(2 * var_cells2) + 1;
  const float share = var_cells2 / passes / 2;
  // Each pass ignores the walls, and then takes back most of what went through them.
  const float taken_back = (tuning.plan.wall_leak - 1) * share;
  const int width = plane.columns;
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
    exchange(walls_[0], taken_back, cells_, scratch_);
    spread_out(scratch_.data(), cells_.data(), count, width, share);
    for (int first = 0; first < count; first += plane.cells()) {
      const int last = first + plane.cells() - 1;
      for (int column = 0; column < width; ++column) {
        cells_[first + column] = edge(scratch_, first + column, width);
        cells_[last - column] = edge(scratch_, last - column, -width);
      }
    }
    exchange(walls_[1], taken_back, scratch_, cells_);
  }
  exchange(stairs_, std::min(tuning.plan.climb_per_s * dt_s, 0.5F), cells_, cells_);
}

void GridBelief::update(const EvidenceMap& evidence, float trust, float dt_s) {
  wander(dt_s);
  fusion_loops::weigh(cells_, evidence.values(), trust, evidence.top());
  normalise();
}

void GridBelief::centre_on(Place centre, float var_m2) {
  for (int cell = 0; cell < grid_.cells(); ++cell) {
    const auto away_m = static_cast<float>(grid_.distance_m(grid_.centre(cell), centre));
    cells_[cell] = std::exp(-std::min(away_m * away_m / var_m2 / 2, 30.0F));
  }
  normalise();
}

void GridBelief::normalise() {
  const float scale = 1 / fusion_loops::sum(cells_);
  for (float& cell : std::span(cells_).first(grid_.cells())) cell = cell * scale + tuned.least_probability;
}

Place GridBelief::peak() const {
  const FloorGrid& plane = grid_.plane();
  const std::span<const float> all = probabilities();
  const auto best =
      static_cast<int>(std::find(all.begin(), all.end(), fusion_loops::largest(all)) - all.begin());
  const int top = best % plane.cells();
  const std::span<const float> cells = all.subspan(best - top);
  const int reach = static_cast<int>(tuned.peak_radius_m / plane.cell_m) + 1;
  const int top_row = top / plane.columns;
  const int top_column = top % plane.columns;
  Point moment;
  double mass = 0;
  for (int row = std::max(top_row - reach, 0); row <= std::min(top_row + reach, plane.rows - 1); ++row) {
    for (int column = std::max(top_column - reach, 0);
         column <= std::min(top_column + reach, plane.columns - 1); ++column) {
      const double probability = cells[row * plane.columns + column];
      moment = moment + probability * Point{static_cast<double>(column), static_cast<double>(row)};
      mass += probability;
    }
  }
  return {plane.origin_m + (plane.cell_m / mass) * moment, grid_.centre(best).floor};
}

float GridBelief::probability_outdoors() const {
  float sum = 0;
  for (const int cell : outdoors_) sum += cells_[cell];
  return sum;
}

Place GridBelief::quantile(float share, Cursor& cursor) const {
  while (cursor.cell < grid_.cells() - 1 && cursor.below + cells_[cursor.cell] < share) {
    cursor.below += cells_[cursor.cell++];
  }
  return grid_.centre(cursor.cell);
}

}  // namespace rftrack
