#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "site/floor_grid.h"
#include "site/site.h"

namespace rftrack {

/// The rooms and doors of one floor, on a fine raster for quick questions. It forgives a rough drawing: a
/// narrow gap between rooms is shared out between them, and where rooms overlap the smaller one wins. A floor
/// without rooms is one room with no walls.
class FloorPlan {
 public:
  static constexpr int kOutdoors = -1;

  /// Whatever lies outside `bounds_m` is like the nearest place inside.
  FloorPlan(const Site& site, int floor, const Box& bounds_m);

  bool has_rooms() const { return !tiles_.empty(); }

  /// A number from 0 for each room, or `kOutdoors`.
  int room_at(Point point_m) const { return has_rooms() ? tile_at(point_m).room : 0; }

  /// Whether a short step goes through a wall. A room with no door is open toward all the others.
  bool blocks(Point from_m, Point to_m) const;

  /// How many walls a straight line passes through, other than by a door.
  int walls_between(Point from_m, Point to_m) const;

  /// The doors of a room, and any stairs in it.
  const std::vector<Point>& ways_out_m(int room) const { return rooms_[room].ways_out_m; }

  /// The point itself if it is indoors, and else the nearest one that is, if there is one within `reach_m`.
  Point nearest_indoors_m(Point point_m, double reach_m) const;

 private:
  struct Tile {
    int16_t room = kOutdoors;
    bool doorway = false;
  };
  struct Room {
    std::vector<Point> ways_out_m;
    bool has_door = false;
  };

  const Tile& tile_at(Point point_m) const {
    const Point tiles = tiles_per_m_ * (point_m - raster_.origin_m) + Point{0.5, 0.5};
    const auto index = [](double at, int count) {
      return at > 0 ? static_cast<int>(std::min(at, count - 1.0)) : 0;
    };
    return tiles_[index(tiles.y, raster_.rows) * raster_.columns + index(tiles.x, raster_.columns)];
  }
  /// Calls `visit(tile, centre_m)` for the tiles in a box.
  template <typename Visit>
  void for_tiles_in(const Box& box_m, Visit visit);
  void paint_rooms(const Site& site, int floor);
  void close_gaps();
  void add_door(const Door& door);

  FloorGrid raster_;
  double tiles_per_m_ = 0;
  std::vector<Tile> tiles_;
  std::vector<Room> rooms_{1};
};

/// The smallest box that holds the polygon.
Box bounds_of(const Polygon& polygon_m);

}  // namespace rftrack
