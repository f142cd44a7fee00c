#include "tracker/model/site_grid.h"

#include <algorithm>
#include <cmath>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.plan;

Box widened(const Box& box_m, double margin_m) {
  return {box_m.low - Point{margin_m, margin_m}, box_m.high + Point{margin_m, margin_m}};
}

/// The rooms, as far as the nodes could notice anyone in them, and a strip outdoors.
Box tracked_bounds_m(const Site& site) {
  const Box nodes_m = site.bounds_m();
  const Box limit_m = widened(nodes_m, tuned.beyond_nodes_m);
  Polygon corners_m;
  for (const Floor& floor : site.storeys()) {
    if (!site.has_rooms(floor.number)) corners_m.insert(corners_m.end(), {nodes_m.low, nodes_m.high});
    for (const Zone& zone : site.zones) {
      if (!zone.room || zone.floor != floor.number) continue;
      for (const auto [x, y] : zone.polygon_m)
        corners_m.push_back(
            {std::clamp(x, limit_m.low.x, limit_m.high.x), std::clamp(y, limit_m.low.y, limit_m.high.y)});
    }
  }
  return widened(bounds_of(corners_m), tuned.outdoors_m);
}

}  // namespace

SiteGrid::SiteGrid(const Site& site) {
  const std::vector<Floor> floors = site.storeys();
  has_rooms_ = std::ranges::any_of(floors, [&](const Floor& floor) { return site.has_rooms(floor.number); });
  const Box bounds_m = has_rooms_ ? tracked_bounds_m(site) : site.bounds_m();
  plane_ = FloorGrid::covering(bounds_m, has_rooms_ ? tuned.finest_cell_m : tuning.model.finest_cell_m,
                               std::max(tuning.model.max_cells / static_cast<int>(floors.size()), 16));
  auto storeys = std::make_shared<std::vector<Storey>>();
  for (const Floor& floor : floors)
    storeys->push_back({floor.number, floor.elevation_m, FloorPlan(site, floor.number, bounds_m)});
  storeys_ = std::move(storeys);

  for (const Door& door : site.doors) {
    if (door.to_floor && storey_of(door.floor) != storey_of(*door.to_floor))
      stairs_.push_back({door.position_m, storey_of(door.floor), storey_of(*door.to_floor)});
  }
}

int SiteGrid::storey_of(int floor) const {
  const auto gap = [floor](const Storey& storey) { return std::abs(storey.floor - floor); };
  return static_cast<int>(std::ranges::min_element(*storeys_, {}, gap) - storeys_->begin());
}

Place SiteGrid::centre(int cell) const {
  const int storey = std::min(cell, cells() - 1) / plane_.cells();
  return {plane_.centre_m(cell - first_cell(storey)), storeys()[storey].floor};
}

Stencil SiteGrid::stencil(Place place) const {
  Stencil at = plane_.stencil(place.position_m);
  const int first = first_cell(storey_of(place.floor));
  for (int& cell : at.cells) cell += first;
  return at;
}

void SiteGrid::blur(std::span<float> map, double width_m, std::vector<float>& scratch) const {
  for (int first = 0; first < cells(); first += plane_.cells())
    plane_.blur(map.subspan(first), width_m, scratch);
}

double SiteGrid::distance_m(Place a, Place b) const {
  const double across_m = distance(a.position_m, b.position_m);
  if (a.floor == b.floor) return across_m;
  return std::hypot(across_m,
                    storeys()[storey_of(a.floor)].elevation_m - storeys()[storey_of(b.floor)].elevation_m);
}

}  // namespace rftrack
