#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "estimate/link_model.h"
#include "site/floor_grid.h"

namespace rftrack {

/// The mean and variance at one point of a map. Each keeps the upper half of its float, which is good to
/// 0.4%; that halves the memory, and one load fetches both.
struct MapPoint {
  uint32_t bits = 0;

  static MapPoint of(float mean_db, float var_db2) {
    const auto upper_half = [](float value) { return (std::bit_cast<uint32_t>(value) + 0x8000) >> 16; };
    return {upper_half(mean_db) << 16 | upper_half(var_db2)};
  }

  float mean_db() const { return std::bit_cast<float>(bits & 0xffff0000); }
  float var_db2() const { return std::bit_cast<float>(bits << 16); }
};

/// Bilinear interpolation on a grid of at least two columns and two rows. Off the grid, the nearest edge
/// holds.
LinkResponse read_map(const FloorGrid& grid, std::span<const MapPoint> map, Point person_m);

/// The same at many places. It adds to `mean_db`, and overwrites `var_db2`.
void add_map(const FloorGrid& grid, std::span<const MapPoint> map, std::span<const float> x_m,
             std::span<const float> y_m, std::span<float> mean_db, std::span<float> var_db2);

}  // namespace rftrack
