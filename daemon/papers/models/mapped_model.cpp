#include "papers/models/mapped_model.h"

#include <cmath>

#include "estimate/model_error.h"

namespace rftrack {
namespace {

constexpr size_t kTermValues = ExponentialLink::kValues;
constexpr size_t kGridValues = 5;

FloorGrid unpack_grid(std::span<const float> shared) {
  const auto is_count = [](float count) { return count >= 2 && count <= 30'000; };
  require_sound(shared.size() == kTermValues + kGridValues);
  const auto grid = shared.subspan(kTermValues);
  require_sound(grid[2] >= 1e-3 && is_count(grid[3]) && is_count(grid[4]));
  return {{grid[0], grid[1]}, grid[2], static_cast<int>(grid[3]), static_cast<int>(grid[4])};
}

std::vector<MapPoint> unpack_map(std::span<const float> values, size_t points) {
  require_sound(values.size() == kTermValues + points);
  std::vector<MapPoint> map(points);
  bool sound = true;
  for (size_t index = 0; index < points; ++index) {
    const MapPoint point = map[index] = std::bit_cast<MapPoint>(values[kTermValues + index]);
    sound &= std::abs(point.mean_db()) <= 1e4F && point.var_db2() >= 1e-4F && point.var_db2() <= 1e8F;
  }
  require_sound(sound);
  return map;
}

}  // namespace

MappedModel::MappedModel(const Site& site, const StoredModel& stored)
    : terms_(site, stored), grid_(unpack_grid(stored.shared)), map_index_(site.node_count(), -1) {
  map_index_.load(site, stored, [&](const StoredLink& entry) {
    maps_.push_back(unpack_map(entry.values, grid_.cells()));
    return static_cast<int>(maps_.size()) - 1;
  });
}

StoredModel MappedModel::start(std::string kind, const Site& site, const FloorGrid& grid,
                               ExponentialLink unmapped) {
  StoredModel stored{.kind = std::move(kind), .nodes = site.nodes, .shared = unmapped.pack()};
  for (const double value :
       {grid.origin_m.x, grid.origin_m.y, grid.cell_m, 1.0 * grid.columns, 1.0 * grid.rows})
    stored.shared.push_back(static_cast<float>(value));
  return stored;
}

std::vector<float> MappedModel::pack(ExponentialLink term, std::span<const MapPoint> map) {
  std::vector<float> values = term.pack();
  values.reserve(kTermValues + map.size());
  // The mean's exponent lies where a float's does, so these are finite too.
  for (const MapPoint point : map) values.push_back(std::bit_cast<float>(point));
  return values;
}

LinkResponse MappedModel::response(Link link, Point person_m) const {
  const LinkResponse term = terms_.response(link, person_m);
  if (map_index_[link] < 0) return term;
  const LinkResponse rest = read_map(grid_, maps_[map_index_[link]], person_m);
  return {term.mean_db + rest.mean_db, rest.var_db2, term.gradient_db_per_m + rest.gradient_db_per_m};
}

void MappedModel::responses(Link link, std::span<const float> x_m, std::span<const float> y_m,
                            std::span<float> mean_db, std::span<float> var_db2) const {
  terms_.responses(link, x_m, y_m, mean_db, var_db2);
  if (map_index_[link] >= 0) add_map(grid_, maps_[map_index_[link]], x_m, y_m, mean_db, var_db2);
}

}  // namespace rftrack
