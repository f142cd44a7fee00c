#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "analysis/building/storey.h"
#include "analysis/simulation/random.h"
#include "analysis/simulation/random_site.h"
#include "base/error.h"
#include "input/default_channels.h"

namespace rftrack {
namespace {

constexpr uint64_t kHouseStream = 7;
constexpr double kMinFloorAreaM2 = 25;
constexpr double kMaxHouseAreaM2 = 1500;  ///< The box round an L must stay within the site's limit.
constexpr int kMinNodesPerFloor = 3;
constexpr double kNarrowestRoomM = 2;
constexpr double kDoorM = 0.9;

double to_cm(double metres) {
  return std::round(metres * 100) / 100;
}

/// A rectangle of a room. An L-shaped room has two.
struct Piece {
  Box box_m;
  size_t room;
};

/// A wall that two rooms share.
struct Border {
  size_t room_a;
  size_t room_b;
  Point from_m;
  Point to_m;

  double length_m() const { return distance(from_m, to_m); }
};

std::vector<Border> borders_of(const std::vector<Piece>& pieces) {
  std::vector<Border> borders;
  for (const auto& [a, room_a] : pieces) {
    for (const auto& [b, room_b] : pieces) {
      const Point low{std::max(a.low.x, b.low.x), std::max(a.low.y, b.low.y)};
      const Point high{std::min(a.high.x, b.high.x), std::min(a.high.y, b.high.y)};
      if (room_a < room_b && low.x <= high.x && low.y <= high.y)
        borders.push_back({room_a, room_b, low, high});
    }
  }
  return borders;
}

/// Draws a house with its front door at y = 0. A hall leads back from there on every floor, with rooms to its
/// left, to its right and behind it. The plan is turned or mirrored as it is written into the site.
class Architect {
 public:
  Architect(Site& site, double area_m2, int floors, uint64_t seed)
      : site_(site), random_(seed, kHouseStream) {
    const double notch = area_m2 >= 45 && random_.chance(0.45) ? random_.uniform(0.35, 0.5) : 0;
    const double hall_m = floors > 1 ? random_.uniform(1.6, 2) : random_.uniform(1.1, 1.6);
    const double box_m2 = area_m2 / (1 - 0.4 * notch);
    size_m_.x = to_cm(std::sqrt(box_m2 * random_.uniform(0.8, 1.5)));
    const double wings_m = size_m_.x - hall_m;
    const double left_m = wings_m < 2.5 * kNarrowestRoomM ? 0 : to_cm(wings_m * random_.uniform(0.4, 0.6));
    const double right_m = to_cm(left_m + hall_m);
    size_m_.y = to_cm(area_m2 / (size_m_.x - notch * (size_m_.x - right_m)));
    right_depth_m_ = to_cm((1 - notch) * size_m_.y);
    const bool corridor = left_m == 0 || random_.chance(0.4);
    hall_m_ = {{left_m, 0}, {right_m, corridor ? size_m_.y : to_cm(size_m_.y * random_.uniform(0.55, 0.65))}};
    largest_room_m2_ = std::max(random_.uniform(14, 26), area_m2 / 8);
    open_plan_ = random_.chance(0.35);
    mirror_x_ = random_.chance(0.5);
    mirror_y_ = random_.chance(0.5);
    swap_axes_ = random_.chance(0.5);
  }

  void add_floor(int floor) {
    floor_ = floor;
    rooms_m_.clear();
    pieces_.clear();
    add_room(hall_m_);
    const auto [hall_low, hall_high] = hall_m_;
    const Box left{{0, 0}, {hall_low.x, hall_high.y}};
    const Box back{{0, hall_high.y}, {hall_high.x, size_m_.y}};
    const bool open_plan = open_plan_ && floor == 0;
    if (hall_high.y < size_m_.y && open_plan) {
      pieces_.insert(pieces_.end(), {{left, rooms_m_.size()}, {back, rooms_m_.size()}});
      rooms_m_.push_back({left.low, hall_low, left.high, hall_high, back.high, {0, size_m_.y}});
    } else {
      if (hall_low.x > 0) divide(left);
      if (hall_high.y < size_m_.y) divide(back);
    }
    divide({{hall_high.x, 0}, {size_m_.x, right_depth_m_}});
    name_rooms();
    add_doors(open_plan);

    const double middle_m = (hall_low.x + hall_high.x) / 2;
    if (floor > 0) {
      site_.doors.push_back(
          {placed({middle_m, std::max(0.6 * hall_high.y, hall_high.y - 2)}), floor - 1, floor});
    } else {
      site_.doors.push_back({placed({middle_m, 0})});
      site_.exits.push_back({placed(building::corners({{middle_m - 0.5, 0}, {middle_m + 0.5, 1}}))});
    }
  }

  /// Call it once the site has all its rooms and doors.
  void add_nodes(int floor, int count) {
    Site plan = site_;
    plan.nodes = {{.floor = floor}};
    std::vector<building::Wall> walls = building::storeys_of(plan).front().walls;
    std::erase_if(walls, [](const building::Wall& wall) { return wall.door || wall.length_m() < 0.6; });
    const auto socket = [&] {
      const building::Wall& wall = walls[random_.index(walls.size())];
      const Point at_m =
          wall.from_m + random_.uniform(0.15, 0.85) * (wall.to_m - wall.from_m) - 0.05 * wall.outward;
      return Point{to_cm(at_m.x), to_cm(at_m.y)};
    };
    std::vector<Point> taken_m;
    while (std::ssize(taken_m) < count) {
      taken_m.push_back(spread_out(taken_m, 16, socket));
      site_.nodes.push_back({site_.node_count() + 1, taken_m.back(), floor, random_.chance(0.5) ? 0.3 : 1.1});
    }
  }

 private:
  Point placed(Point at_m) const {
    const double x_m = to_cm(mirror_x_ ? size_m_.x - at_m.x : at_m.x);
    const double y_m = to_cm(mirror_y_ ? size_m_.y - at_m.y : at_m.y);
    return swap_axes_ ? Point{y_m, x_m} : Point{x_m, y_m};
  }

  Polygon placed(Polygon polygon_m) const {
    for (Point& corner : polygon_m) corner = placed(corner);
    return polygon_m;
  }

  void add_room(const Box& box_m) {
    pieces_.push_back({box_m, rooms_m_.size()});
    rooms_m_.push_back(building::corners(box_m));
  }

  /// Cuts across the longer side until the rooms are small enough.
  void divide(const Box& box_m) {
    const Point size_m = box_m.high - box_m.low;
    const double longer_m = std::max(size_m.x, size_m.y);
    if (size_m.x * size_m.y <= largest_room_m2_ || longer_m < 2 * kNarrowestRoomM) return add_room(box_m);
    const double cut_m =
        std::clamp(longer_m * random_.uniform(0.35, 0.65), kNarrowestRoomM, longer_m - kNarrowestRoomM);
    Box first = box_m;
    Box second = box_m;
    if (size_m.x > size_m.y) {
      first.high.x = second.low.x = to_cm(box_m.low.x + cut_m);
    } else {
      first.high.y = second.low.y = to_cm(box_m.low.y + cut_m);
    }
    divide(first);
    divide(second);
  }

  /// By size, the largest first.
  void name_rooms() {
    constexpr std::array kDownstairs{"living room", "kitchen", "dining room", "study", "bathroom"};
    constexpr std::array kUpstairs{"bedroom", "guest room", "nursery", "office", "shower room"};
    for (size_t room = 0; room < rooms_m_.size(); ++room) {
      const auto larger = std::count_if(rooms_m_.begin() + 1, rooms_m_.end(), [&](const Polygon& other_m) {
        return area_m2(other_m) > area_m2(rooms_m_[room]);
      });
      const auto& names = floor_ == 0 ? kDownstairs : kUpstairs;
      std::string name = larger < std::ssize(names) ? names.at(larger) : "room";
      if (room == 0) name = floor_ == 0 ? "hall" : "landing";
      if (const int uses = ++name_uses_[name]; uses > 1) name += fmt::format(" {}", uses);
      site_.zones.push_back(
          {.name = name, .polygon_m = placed(rooms_m_[room]), .floor = floor_, .room = true});
    }
  }

  void add_door(const Border& border, bool wide) {
    const double length_m = border.length_m();
    const double width_m = wide ? std::max(kDoorM, to_cm(length_m - 0.8)) : kDoorM;
    const double slack_m = std::max(0.0, length_m - width_m - 0.4);
    const double along_m = length_m / 2 + slack_m * random_.uniform(-0.5, 0.5);
    site_.doors.push_back(
        {.position_m = placed(border.from_m + along_m / length_m * (border.to_m - border.from_m)),
         .floor = floor_,
         .width_m = width_m});
  }

  /// Joins each room to the hall or else to one that is joined, and then adds a few doors more.
  void add_doors(bool open_plan) {
    std::vector<Border> borders = borders_of(pieces_);
    std::vector<bool> joined(rooms_m_.size());
    joined[0] = true;
    const auto is_wide = [](const Border& border) { return border.length_m() >= kDoorM + 0.4; };
    const auto merit = [&](const Border& border) {
      if (joined[border.room_a] == joined[border.room_b]) return -1.0;
      return border.length_m() + (is_wide(border) && border.room_a == 0 ? 1000 : 0);
    };
    for (size_t room = 1; room < rooms_m_.size(); ++room) {
      const Border best = *std::ranges::max_element(borders, {}, merit);
      add_door(best, open_plan && best.room_a > 0);
      joined[best.room_a] = joined[best.room_b] = true;
      std::erase_if(borders, [&](const Border& other) {
        return other.room_a == best.room_a && other.room_b == best.room_b;
      });
    }
    for (const Border& border : borders) {
      if (is_wide(border) && random_.chance(open_plan ? 0.7 : 0.15))
        add_door(border, open_plan && border.room_a > 0);
    }
  }

  Site& site_;
  SeededRandom random_;
  Point size_m_;
  Box hall_m_;
  double right_depth_m_;  ///< Less than the house's depth, in an L.
  double largest_room_m2_;
  bool open_plan_;
  bool mirror_x_;
  bool mirror_y_;
  bool swap_axes_;
  std::map<std::string, int> name_uses_;

  int floor_ = 0;
  std::vector<Polygon> rooms_m_;  ///< Of that floor; the first is the hall.
  std::vector<Piece> pieces_;
};

}  // namespace

Site random_house(int nodes, int channels, double floor_area_m2, int floors, uint64_t seed) {
  if (floors < 1 || floors > kMaxFloors || nodes < kMinNodesPerFloor * floors || nodes > kMaxNodes ||
      channels < 1 || channels > kMaxChannels ||
      !(floor_area_m2 >= kMinFloorAreaM2 && floor_area_m2 * floors <= kMaxHouseAreaM2)) {
    throw Error(
        "a made-up house has 1 to {} floors, each with at least {} nodes and {:g} m², and in all at most {} "
        "nodes, {} channels and {:g} m²",
        kMaxFloors, kMinNodesPerFloor, kMinFloorAreaM2, kMaxNodes, kMaxChannels, kMaxHouseAreaM2);
  }
  Site site;
  site.name = "simulated";
  site.network.channels.assign(kDefaultChannels.begin(), kDefaultChannels.begin() + channels);
  Architect architect(site, floor_area_m2, floors, seed);
  for (int floor = 0; floor < floors; ++floor) architect.add_floor(floor);
  for (int floor = 0; floor < floors; ++floor)
    architect.add_nodes(floor, nodes / floors + (floor < nodes % floors ? 1 : 0));
  return site;
}

}  // namespace rftrack
