#include "site/site_file_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"
#include "site/site_file_keys.h"
#include "site/site_file_slips.h"

namespace rftrack {
namespace {

using namespace site_keys;

constexpr double kMaxCoordinateM = 10'000;  // Filters work in 32-bit floats.
constexpr double kMaxSideM = 200;
constexpr double kMinSpacingM = 0.01;
constexpr double kMaxHeightM = 6;
constexpr double kMinStoreyM = 0.5;  // Half a storey is a floor too.
constexpr double kMaxDoorToWallM = 0.5;
constexpr const char* kTooFewNodes = "a link needs two nodes; list each one as '- {id: 1, x: 0.0, y: 3.45}'";

Key coordinate(std::string_view name, double& field) {
  return required(number(name, field, -kMaxCoordinateM, kMaxCoordinateM));
}

Key floor_number(std::string_view name, int& field) {
  return integer(name, field, -9, 99);
}

Polygon read_polygon(const SiteValue& list) {
  Polygon polygon_m;
  for (const SiteValue& corner : list.items(kMaxListSize, "[[0, 0], [3, 0], [3, 4]]")) {
    const std::vector<SiteValue> pair = corner.items(kMaxListSize, "[3, 4] for each corner");
    if (pair.size() != 2) corner.fail("a corner is two numbers; write it as [x, y], with decimal points");
    polygon_m.push_back({pair[0].number(-kMaxCoordinateM, kMaxCoordinateM),
                         pair[1].number(-kMaxCoordinateM, kMaxCoordinateM)});
  }
  double spread_m2 = 0;
  for (size_t corner = 2; corner < polygon_m.size(); ++corner) {
    const Point a = polygon_m[corner - 1] - polygon_m[0];
    const Point b = polygon_m[corner] - polygon_m[0];
    spread_m2 += std::abs(a.x * b.y - a.y * b.x);
  }
  if (spread_m2 < 1e-9) list.fail("it encloses nothing; give at least three corners that are not in a line");
  return polygon_m;
}

Key polygon(Polygon& field) {
  return required({"polygon", [&field](const SiteValue& value) { field = read_polygon(value); }});
}

/// A node with neither x nor y has no place yet.
Node read_node(const SiteValue& item, bool& is_placed) {
  Node node{.position_m = {NAN, NAN}};
  auto& [x, y] = node.position_m;
  item.read_keys({required(integer("id", node.id, 1, kMaxNodes)),
                  number("x", x, -kMaxCoordinateM, kMaxCoordinateM),
                  number("y", y, -kMaxCoordinateM, kMaxCoordinateM),
                  {"height", [&](const SiteValue& value) { node.height_m = value.number(0, kMaxHeightM); }},
                  floor_number("floor", node.floor),
                  label("name", node.name)});
  if (std::isnan(x) != std::isnan(y))
    item.fail(fmt::format("'{}' is missing; add it", std::isnan(x) ? 'x' : 'y'));
  is_placed = !std::isnan(x);
  if (!is_placed) node.position_m = {};
  return node;
}

bool coincide(const Node& a, const Node& b) {
  const double rise_m = a.height_m && b.height_m ? *a.height_m - *b.height_m : 0;
  return a.floor == b.floor && std::hypot(distance(a.position_m, b.position_m), rise_m) < kMinSpacingM;
}

void check_extent(const SiteValue& nodes, const Site& site) {
  const Box bounds = site.bounds_m();
  const Point size_m = bounds.high - bounds.low;
  double area_m2 = 0;
  for (const Floor& floor : site.storeys()) {
    Site storey{.nodes = site.nodes};
    std::erase_if(storey.nodes, [&](const Node& node) { return node.floor != floor.number; });
    const auto [low, high] = storey.bounds_m();
    area_m2 += (high.x - low.x) * (high.y - low.y);
  }
  if (std::max(area_m2, size_m.x * size_m.y) > kMaxAreaM2 || std::max(size_m.x, size_m.y) > kMaxSideM) {
    nodes.fail(fmt::format(
        "they span {:g} m by {:g} m{}, past the limit of {:g} m² and {:g} m a side; check that x and y are "
        "in "
        "metres, or split the site",
        size_m.x, size_m.y, site.has_several_floors() ? " on several floors" : "", kMaxAreaM2, kMaxSideM));
  }
}

bool has_nodes(const Site& site, int floor) {
  return std::ranges::find(site.nodes, floor, &Node::floor) != site.nodes.end();
}

}  // namespace

void PlanReader::read_nodes(const SiteValue& list) {
  const std::vector<SiteValue> items = list.items(kMaxNodes, "[{id: 1, x: 0, y: 0}, {id: 2, x: 4, y: 0}]");
  if (items.size() == 1) list.fail(kTooFewNodes);
  node_list_.emplace(list);
  for (const SiteValue& item : items) {
    bool is_placed = false;
    const Node node = read_node(item, is_placed);
    for (const auto& [id, other] : nodes_) {
      if (id != node.id) continue;
      item.fail(fmt::format("id {} is already used on line {}; give each node its own id", id, other.line()));
    }
    for (const Node& other : site_.nodes) {
      if (!is_placed || !coincide(other, node)) continue;
      item.fail(fmt::format("node {} is in the same place as node {} on line {}; correct its x and y",
                            node.id, other.id, item_of(other).line()));
    }
    (is_placed ? site_.nodes : site_.unplaced).push_back(node);
    nodes_.emplace_back(node.id, item);
    if (site_.storeys().size() > kMaxFloors) {
      item.fail(fmt::format("floor {} is one more than the limit of {} floors; split the site", node.floor,
                            kMaxFloors));
    }
  }
  std::ranges::sort(site_.nodes, {}, &Node::id);
  std::ranges::sort(site_.unplaced, {}, &Node::id);
  check_extent(list, site_);
}

void PlanReader::read_floors(const SiteValue& list) {
  for (const SiteValue& item : list.items(kMaxFloors, "[{floor: 1, name: upstairs, elevation: 2.9}]")) {
    Floor floor{.elevation_m = NAN};
    item.read_keys({required(floor_number("floor", floor.number)), label("name", floor.name),
                    number("elevation", floor.elevation_m, -50, 500)});
    if (std::ranges::find(site_.floors, floor.number, &Floor::number) != site_.floors.end())
      item.fail(fmt::format("floor {} is listed twice; list each floor once", floor.number));
    site_.floors.push_back(floor);
    floors_.push_back(item);
  }
  Site measured{.floors = site_.floors};
  std::erase_if(measured.floors, [](const Floor& floor) { return std::isnan(floor.elevation_m); });
  for (Floor& floor : site_.floors) floor.elevation_m = measured.elevation_m(floor.number);
}

void PlanReader::read_zones(const SiteValue& list) {
  std::map<std::string, int> lines;
  for (const SiteValue& item :
       list.items(kMaxListSize, "[{name: hall, polygon: [[0, 0], [3, 0], [3, 4]]}]")) {
    Zone& zone = site_.zones.emplace_back();
    item.read_keys({required(label("name", zone.name)), polygon(zone.polygon_m),
                    boolean("exclude", zone.exclude), floor_number("floor", zone.floor),
                    boolean("room", zone.room)});
    if (const auto [first, is_new] = lines.emplace(zone.name, item.line()); !is_new) {
      item.fail(fmt::format("the name {} is already used on line {}; give each zone its own name",
                            quote_text(zone.name), first->second));
    }
    zones_.push_back(item);
  }
}

void PlanReader::read_doors(const SiteValue& list) {
  for (const SiteValue& item : list.items(kMaxListSize, "[{x: 4.0, y: 1.2}]")) {
    Door& door = site_.doors.emplace_back();
    item.read_keys(
        {coordinate("x", door.position_m.x),
         coordinate("y", door.position_m.y),
         floor_number("floor", door.floor),
         {"to_floor", [&](const SiteValue& value) { floor_number("", door.to_floor.emplace()).read(value); }},
         number("width", door.width_m, 0.3, 20)});
    if (door.to_floor == door.floor) {
      item.fail(
          fmt::format("these stairs lead from floor {0} to floor {0}; give the floor at their foot as "
                      "'floor', and the other as 'to_floor'",
                      door.floor));
    }
    doors_.push_back(item);
  }
}

void PlanReader::read_exits(const SiteValue& list) {
  for (const SiteValue& item : list.items(kMaxListSize, "[[[0, 0], [1, 0], [1, 1], [0, 1]]]")) {
    Exit& exit = site_.exits.emplace_back();
    if (item.is_map()) {
      item.read_keys({polygon(exit.polygon_m), floor_number("floor", exit.floor)});
    } else {
      exit.polygon_m = read_polygon(item);
    }
    exits_.push_back(item);
  }
}

void PlanReader::check() {
  // Only the page can add them later.
  if (node_list_ && nodes_.empty() && !site_.web) node_list_->fail(kTooFewNodes);
  check_storeys();
  check_doors();
  if (site_.can_track()) {
    for (const Node& node : site_.nodes) warn(item_of(node), find_stray(node, site_.nodes));
    check_stairs();
  }
  check_zones_and_exits();
}

const SiteValue& PlanReader::item_of(const Node& node) const {
  return std::ranges::find(nodes_, node.id, &std::pair<int, SiteValue>::first)->second;
}

void PlanReader::warn(const SiteValue& item, const std::string& problem) {
  if (!problem.empty()) site_.warnings.push_back(item.message(problem));
}

void PlanReader::check_storeys() const {
  for (size_t index = 0; index < floors_.size(); ++index) {
    const Floor& floor = site_.floors[index];
    for (const int side : {-1, 1}) {
      const double other_m = site_.elevation_m(floor.number + side);
      if (side * (other_m - floor.elevation_m) >= kMinStoreyM) continue;
      floors_[index].fail(
          fmt::format("floor {} is at {:g} m and floor {} at {:g} m; 'elevation' is the height above floor "
                      "0, and rises with the floor's number",
                      floor.number, floor.elevation_m, floor.number + side, other_m));
    }
  }
}

void PlanReader::check_doors() {
  for (size_t index = 0; index < doors_.size(); ++index) {
    const Door& door = site_.doors[index];
    if (door.to_floor) continue;
    double nearest_m = INFINITY;
    for (const Zone& zone : site_.zones) {
      if (zone.room && zone.floor == door.floor)
        nearest_m = std::min(nearest_m, std::abs(signed_distance_m(zone.polygon_m, door.position_m)));
    }
    if (nearest_m <= kMaxDoorToWallM) continue;
    site_.plan_faults.push_back(doors_[index].message(
        std::isinf(nearest_m)
            ? fmt::format("this door is in no wall, since floor {} has no rooms; give its zones 'room: true'",
                          door.floor)
            : fmt::format(
                  "this door is {:.1f} m from the nearest wall on floor {}; put it on the edge of a room",
                  nearest_m, door.floor)));
  }
}

void PlanReader::check_stairs() {
  const std::vector<Floor> storeys = site_.storeys();
  std::set<int> reached{
      std::ranges::min(storeys, {}, [](const Floor& floor) { return std::abs(floor.number); }).number};
  for (size_t round = 0; round < kMaxFloors; ++round) {
    for (const Door& door : site_.doors) {
      if (door.to_floor && (reached.contains(door.floor) || reached.contains(*door.to_floor)))
        reached.insert({door.floor, *door.to_floor});
    }
  }
  for (const Node& node : site_.nodes) {
    if (!reached.insert(node.floor).second) continue;
    site_.plan_faults.push_back(item_of(node).message(
        fmt::format("no stairs lead to floor {0}, where node {1} is; add their middle to 'doors', as in {{x: "
                    "6.4, y: 6.0, floor: {2}, to_floor: {0}}}",
                    node.floor, node.id, node.floor > 0 ? node.floor - 1 : node.floor + 1)));
  }
  for (size_t index = 0; index < doors_.size(); ++index) {
    const Door& door = site_.doors[index];
    if (!door.to_floor || (has_nodes(site_, door.floor) && has_nodes(site_, *door.to_floor))) continue;
    site_.plan_faults.push_back(
        doors_[index].message(fmt::format("these stairs lead to floor {}, which has no nodes; give its nodes "
                                          "that 'floor', or list the stairs under 'exits'",
                                          has_nodes(site_, door.floor) ? *door.to_floor : door.floor)));
  }
}

void PlanReader::check_zones_and_exits() {
  const auto check_area = [this](const SiteValue& item, const auto& area) {
    if (site_.can_track() && !has_nodes(site_, area.floor))
      warn(item, fmt::format("floor {} has no nodes, so nobody is tracked there", area.floor));
    warn(item, find_crossing(area.polygon_m));
  };
  for (size_t index = 0; index < zones_.size(); ++index) check_area(zones_[index], site_.zones[index]);
  for (size_t index = 0; index < exits_.size(); ++index) check_area(exits_[index], site_.exits[index]);
}

}  // namespace rftrack
