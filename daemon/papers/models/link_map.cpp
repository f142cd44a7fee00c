#include "papers/models/link_map.h"

#include <algorithm>

namespace rftrack {
namespace {

/// A place along one axis of a grid.
struct Between {
  int before = 0;
  double share = 0;  ///< Of the way to the next point.
  double share_per_m = 0;

  Between(double offset_m, double cell_m, int points) {
    const double cells = offset_m / cell_m;
    const double inside = cells > 0 ? std::min(cells, points - 1.0) : 0;
    before = std::min(static_cast<int>(inside), points - 2);
    share = inside - before;
    share_per_m = inside == cells ? 1 / cell_m : 0;
  }

  double mix(double first, double second) const { return first + share * (second - first); }
};

}  // namespace

LinkResponse read_map(const FloorGrid& grid, std::span<const MapPoint> map, Point person_m) {
  const Between x(person_m.x - grid.origin_m.x, grid.cell_m, grid.columns);
  const Between y(person_m.y - grid.origin_m.y, grid.cell_m, grid.rows);
  const MapPoint* low = &map[y.before * grid.columns + x.before];
  const MapPoint* high = low + grid.columns;
  const double low_db = x.mix(low[0].mean_db(), low[1].mean_db());
  const double high_db = x.mix(high[0].mean_db(), high[1].mean_db());
  const double rise_db = y.mix(low[1].mean_db() - low[0].mean_db(), high[1].mean_db() - high[0].mean_db());
  return {y.mix(low_db, high_db),
          y.mix(x.mix(low[0].var_db2(), low[1].var_db2()), x.mix(high[0].var_db2(), high[1].var_db2())),
          {rise_db * x.share_per_m, (high_db - low_db) * y.share_per_m}};
}

}  // namespace rftrack
