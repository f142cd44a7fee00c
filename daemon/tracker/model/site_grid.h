#pragma once

#include <memory>
#include <span>
#include <vector>

#include "site/floor_plan.h"
#include "site/person.h"

namespace rftrack {

/// The places where a person can be: one grid of cells, repeated for each floor that has nodes, with that
/// floor's plan. A map holds the cells of each storey in turn, lowest first. Where the site has rooms, the
/// grid also covers a strip outdoors. It is cheap to copy.
class SiteGrid {
 public:
  struct Storey {
    int floor = 0;  ///< Its number in the site file.
    double elevation_m = 0;
    FloorPlan plan;
  };

  /// The middle of a flight of stairs, between two indices into `storeys`.
  struct Stairs {
    Point position_m;
    int from = 0;
    int to = 0;
  };

  explicit SiteGrid(const Site& site);

  const FloorGrid& plane() const { return plane_; }
  std::span<const Storey> storeys() const { return *storeys_; }
  std::span<const Stairs> stairs() const { return stairs_; }
  /// The index of a floor, or of the nearest one that has nodes.
  int storey_of(int floor) const;
  const FloorPlan& plan(int floor) const { return storeys()[storey_of(floor)].plan; }
  /// Whether any floor has rooms.
  bool has_rooms() const { return has_rooms_; }

  int cells() const { return plane_.cells() * static_cast<int>(storeys_->size()); }
  /// Maps are padded to whole vectors of the widest kind.
  int padded_cells() const { return (cells() + 15) / 16 * 16; }
  int first_cell(int storey) const { return storey * plane_.cells(); }
  /// Padding belongs to the top storey.
  Place centre(int cell) const;
  bool is_outdoors(Place place) const {
    return plan(place.floor).room_at(place.position_m) == FloorPlan::kOutdoors;
  }

  Stencil stencil(Place place) const;
  float read_smooth(const float* map, Place place) const {
    return plane_.read_smooth(map + first_cell(storey_of(place.floor)), place.position_m);
  }
  /// Each storey by itself, as `FloorGrid::blur`.
  void blur(std::span<float> map, double width_m, std::vector<float>& scratch) const;

  /// The straight distance between two places, whichever floors they are on.
  double distance_m(Place a, Place b) const;

 private:
  FloorGrid plane_;
  std::shared_ptr<const std::vector<Storey>> storeys_;
  std::vector<Stairs> stairs_;
  bool has_rooms_;
};

inline Place place_of(const Person& person) {
  return {person.position_m, person.floor};
}

}  // namespace rftrack
