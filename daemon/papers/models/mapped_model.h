#pragma once

#include <string>
#include <vector>

#include "papers/models/exponential_model.h"
#include "papers/models/link_map.h"

namespace rftrack {

/// What the Gaussian-process kinds are turned into for tracking: the exponential term, which is too narrow
/// for a grid, plus maps of the rest of the mean and of the variance.
class MappedModel final : public LinkModel {
 public:
  /// Throws DamagedModelError for numbers that make no sense.
  MappedModel(const Site& site, const StoredModel& stored);

  /// A stored model without links. Links that are never added follow `unmapped`.
  static StoredModel start(std::string kind, const Site& site, const FloorGrid& grid,
                           ExponentialLink unmapped);

  /// The `values` of one link. The noise of `term` is that of the empty site.
  static std::vector<float> pack(ExponentialLink term, std::span<const MapPoint> map);

  std::string_view kind() const override { return terms_.kind(); }
  LinkResponse response(Link link, Point person_m) const override;
  double empty_var_db2(Link link) const override { return terms_.empty_var_db2(link); }
  void responses(Link link, std::span<const float> x_m, std::span<const float> y_m, std::span<float> mean_db,
                 std::span<float> var_db2) const override;

 private:
  ExponentialModel terms_;
  FloorGrid grid_;
  std::vector<std::vector<MapPoint>> maps_;
  LinkTable<int> map_index_;  ///< -1 for a link without a map.
};

}  // namespace rftrack
