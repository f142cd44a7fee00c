#include "site/floor_plan.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace rftrack {
namespace {

constexpr double kTileM = 0.05;
constexpr int kMaxTiles = 250'000;
/// Rooms are measured inside their walls, and roughly.
constexpr double kWidestGapM = 0.4;

Box around(Point centre_m, double reach_m) {
  return {centre_m - Point{reach_m, reach_m}, centre_m + Point{reach_m, reach_m}};
}

}  // namespace

Box bounds_of(const Polygon& polygon_m) {
  const auto [left, right] = std::ranges::minmax(polygon_m, {}, &Point::x);
  const auto [bottom, top] = std::ranges::minmax(polygon_m, {}, &Point::y);
  return {{left.x, bottom.y}, {right.x, top.y}};
}

FloorPlan::FloorPlan(const Site& site, int floor, const Box& bounds_m) {
  if (site.has_rooms(floor)) {
    raster_ = FloorGrid::covering(bounds_m, kTileM, kMaxTiles);
    tiles_per_m_ = 1 / raster_.cell_m;
    tiles_.resize(raster_.cells());
    paint_rooms(site, floor);
    close_gaps();
  }
  for (const Door& door : site.doors) {
    if (door.to_floor && (door.floor == floor || door.to_floor == floor)) {
      if (const int room = room_at(door.position_m); room != kOutdoors)
        rooms_[room].ways_out_m.push_back(door.position_m);
    } else if (door.floor == floor && has_rooms()) {
      add_door(door);
    }
  }
}

template <typename Visit>
void FloorPlan::for_tiles_in(const Box& box_m, Visit visit) {
  const auto low = static_cast<int>(&tile_at(box_m.low) - tiles_.data());
  const auto high = static_cast<int>(&tile_at(box_m.high) - tiles_.data());
  const int width = high % raster_.columns - low % raster_.columns;
  for (int first = low; first <= high; first += raster_.columns) {
    for (int tile = first; tile <= first + width; ++tile) visit(tiles_[tile], raster_.centre_m(tile));
  }
}

void FloorPlan::paint_rooms(const Site& site, int floor) {
  std::vector<const Polygon*> outlines_m;
  for (const Zone& zone : site.zones) {
    if (zone.room && zone.floor == floor) outlines_m.push_back(&zone.polygon_m);
  }
  std::ranges::stable_sort(outlines_m, std::greater(),
                           [](const Polygon* outline_m) { return area_m2(*outline_m); });
  rooms_.resize(outlines_m.size());
  for (size_t room = 0; room < rooms_.size(); ++room) {
    for_tiles_in(bounds_of(*outlines_m[room]), [&](Tile& tile, Point centre_m) {
      if (signed_distance_m(*outlines_m[room], centre_m) <= 0) tile.room = static_cast<int16_t>(room);
    });
  }
}

/// A morphological closing: the rooms grow outward, and then the outdoors grows back as far.
void FloorPlan::close_gaps() {
  const auto steps = static_cast<int>(std::ceil(kWidestGapM / 2 / raster_.cell_m - 1e-6));
  for (const bool rooms_grow : {true, false}) {
    for (int step = 0; step < 2 * steps; ++step) {
      const std::vector<Tile> before = tiles_;
      const bool along_x = step % 2 == 0;
      const int stride = along_x ? 1 : raster_.columns;
      const int length = along_x ? raster_.columns : raster_.rows;
      for (int tile = 0; tile < raster_.cells(); ++tile) {
        const int place = tile / stride % length;
        for (const int other :
             {place > 0 ? tile - stride : tile, place + 1 < length ? tile + stride : tile}) {
          if ((before[tile].room == kOutdoors) == rooms_grow &&
              (before[other].room != kOutdoors) == rooms_grow)
            tiles_[tile] = before[other];
        }
      }
    }
  }
}

void FloorPlan::add_door(const Door& door) {
  const double reach_m = door.width_m / 2;
  std::set<int> joined;
  for_tiles_in(around(door.position_m, reach_m), [&](Tile& tile, Point centre_m) {
    if (distance(centre_m, door.position_m) > reach_m) return;
    tile.doorway = true;
    joined.insert(tile.room);
  });
  joined.erase(kOutdoors);
  for (const int room : joined) {
    rooms_[room].ways_out_m.push_back(door.position_m);
    rooms_[room].has_door = true;
  }
}

bool FloorPlan::blocks(Point from_m, Point to_m) const {
  if (!has_rooms()) return false;
  const Tile& from = tile_at(from_m);
  const Tile& to = tile_at(to_m);
  if (from.room == to.room || from.doorway || to.doorway) return false;
  return from.room == kOutdoors || to.room == kOutdoors ||
         (rooms_[from.room].has_door && rooms_[to.room].has_door);
}

int FloorPlan::walls_between(Point from_m, Point to_m) const {
  if (!has_rooms()) return 0;
  const int steps = static_cast<int>(distance(from_m, to_m) / (3 * raster_.cell_m)) + 1;
  int walls = 0;
  Tile last = tile_at(from_m);
  for (int step = 1; step <= steps; ++step) {
    const Tile& tile = tile_at(from_m + (1.0 * step / steps) * (to_m - from_m));
    if (tile.room != last.room && !(tile.doorway && last.doorway)) ++walls;
    last = tile;
  }
  return walls;
}

Point FloorPlan::nearest_indoors_m(Point point_m, double reach_m) const {
  if (room_at(point_m) != kOutdoors) return point_m;
  Point nearest_m = point_m;
  const auto steps = static_cast<int>(reach_m / raster_.cell_m);
  for (int up = -steps; up <= steps; ++up) {
    for (int across = -steps; across <= steps; ++across) {
      const Point offset_m = raster_.cell_m * Point{1.0 * across, 1.0 * up};
      if (norm(offset_m) >= reach_m || room_at(point_m + offset_m) == kOutdoors) continue;
      nearest_m = point_m + offset_m;
      reach_m = norm(offset_m);
    }
  }
  return nearest_m;
}

}  // namespace rftrack
