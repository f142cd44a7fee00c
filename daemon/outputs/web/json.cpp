#include "outputs/web/json.h"

#include <algorithm>
#include <cmath>

#include "outputs/web/json_fields.h"
#include "tracker/learning/walk_order.h"

namespace rftrack::web {
namespace {

constexpr double kMaxCoordinateM = 10'000;
constexpr int kMaxFloorNumber = 99;
constexpr int kMaxHeatSide = 128;

Json to_json(const Polygon& polygon_m) {
  Json corners = Json::array();
  for (const auto& [x, y] : polygon_m) corners.push_back(Json::array({x, y}));
  return corners;
}

Json to_json(const Placement& placement) {
  return {{"x", placement.centre_m.x},
          {"y", placement.centre_m.y},
          {"width_m", placement.width_m},
          {"rotation_deg", placement.rotation_deg},
          {"opacity", placement.opacity}};
}

Json to_json(const FloorPicture& picture, int floor) {
  return {{"floor", floor},
          {"image", picture.image() ? Json(picture.checksum()) : Json()},
          {"placement", picture.placement() ? to_json(*picture.placement()) : Json()}};
}

Json findings(const std::vector<std::string>& messages) {
  Json texts = Json::array();
  for (const std::string& message : messages) texts.push_back(without_file_and_line(message));
  return texts;
}

Point to_point(const Json& x, const Json& y) {
  return {to_number(x, "x", -kMaxCoordinateM, kMaxCoordinateM),
          to_number(y, "y", -kMaxCoordinateM, kMaxCoordinateM)};
}

Point position_of(const Json& object) {
  return to_point(field(object, "x"), field(object, "y"));
}

std::optional<int> optional_floor(const Json& object, const char* key) {
  if (field(object, key).is_null()) return std::nullopt;
  if (!field(object, key).is_number_integer())
    throw Refusal(kBadRequest, "'{}' must be a whole number.", key);
  return static_cast<int>(number(object, key, -kMaxFloorNumber, kMaxFloorNumber));
}

NodeEdit to_unplaced_node(const Json& item) {
  const std::optional<int> floor = optional_floor(item, "floor");
  NodeEdit edit{{.id = static_cast<int>(whole_number(item, "id")), .floor = floor.value_or(0)}};
  edit.keeps_floor = !floor;
  edit.keeps_height = !item.contains("height_m");
  edit.keeps_name = field(item, "name").is_null();
  if (!field(item, "height_m").is_null()) edit.node.height_m = number(item, "height_m", 0, kMaxCoordinateM);
  if (!edit.keeps_name) edit.node.name = text_of(item, "name");
  return edit;
}

NodeEdit to_node(const Json& item) {
  NodeEdit edit = to_unplaced_node(item);
  edit.node.position_m = position_of(item);
  return edit;
}

int to_id(const Json& item) {
  if (!item.is_number_integer()) throw Refusal(kBadRequest, "A node's id must be a whole number.");
  return static_cast<int>(to_number(item, "id", 1, kMaxNodes));
}

AreaEdit to_exit(const Json& item) {
  const std::optional<int> floor = optional_floor(item, "floor");
  AreaEdit area{
      .index = optional_index(item, "index"), .zone = {.floor = floor.value_or(0)}, .keeps_floor = !floor};
  for (const Json& corner : list(item, "polygon")) {
    if (!corner.is_array() || corner.size() != 2) throw Refusal(kBadRequest, "A corner must be [x, y].");
    area.zone.polygon_m.push_back(to_point(corner[0], corner[1]));
  }
  return area;
}

AreaEdit to_zone(const Json& item) {
  AreaEdit area = to_exit(item);
  area.zone.name = text_of(item, "name");
  area.zone.exclude = flag(item, "exclude");
  area.zone.room = flag(item, "room");
  area.keeps_room = field(item, "room").is_null();
  return area;
}

DoorEdit to_door(const Json& item) {
  Door door{position_of(item), optional_floor(item, "floor").value_or(0), optional_floor(item, "to_floor")};
  if (!field(item, "width_m").is_null()) door.width_m = number(item, "width_m", 0, kMaxCoordinateM);
  return {optional_index(item, "index"), door};
}

Floor to_floor(const Json& item) {
  const std::optional<int> floor = optional_floor(item, "floor");
  if (!floor) throw Refusal(kBadRequest, "Each of 'floors' needs a 'floor'.");
  return {*floor, field(item, "name").is_null() ? "" : text_of(item, "name")};
}

template <typename Item>
std::optional<std::vector<Item>> items_of(const Json& object, const char* key, Item (*decode)(const Json&)) {
  if (field(object, key).is_null()) return std::nullopt;
  std::vector<Item> items;
  for (const Json& item : list(object, key)) items.push_back(decode(item));
  return items;
}

}  // namespace

std::string encode_error(std::string_view text) {
  return finish({{"error", text}});
}

std::string encode_site(const Site& site, bool can_undo) {
  Json floors = Json::array();
  for (const Floor& floor : drawn_floors(site))
    floors.push_back(
        {{"floor", floor.number}, {"name", floor.name}, {"elevation_m", rounded(floor.elevation_m, 1e3)}});
  Json nodes = Json::array();
  for (const Node& node : site.nodes) {
    nodes.push_back({{"id", node.id},
                     {"x", node.position_m.x},
                     {"y", node.position_m.y},
                     {"floor", node.floor},
                     {"height_m", or_null(node.height_m)},
                     {"name", node.name}});
  }
  Json unplaced = Json::array();
  for (const Node& node : site.unplaced)
    unplaced.push_back({{"id", node.id}, {"height_m", or_null(node.height_m)}, {"name", node.name}});
  Json zones = Json::array();
  for (const Zone& zone : site.zones) {
    zones.push_back({{"index", zones.size()},
                     {"name", zone.name},
                     {"exclude", zone.exclude},
                     {"floor", zone.floor},
                     {"room", zone.room},
                     {"polygon", to_json(zone.polygon_m)}});
  }
  Json exits = Json::array();
  for (const Exit& exit : site.exits)
    exits.push_back({{"index", exits.size()}, {"floor", exit.floor}, {"polygon", to_json(exit.polygon_m)}});
  Json doors = Json::array();
  for (const Door& door : site.doors) {
    doors.push_back({{"index", doors.size()},
                     {"x", door.position_m.x},
                     {"y", door.position_m.y},
                     {"floor", door.floor},
                     {"to_floor", or_null(door.to_floor)},
                     {"width_m", door.width_m}});
  }
  return finish({{"site", site.name},
                 {"version", layout_version(site)},
                 {"floors", floors},
                 {"nodes", nodes},
                 {"unplaced", unplaced},
                 {"can_track", site.can_track()},
                 {"zones", zones},
                 {"exits", exits},
                 {"doors", doors},
                 {"plan_faults", findings(site.plan_faults)},
                 {"warnings", findings(site.warnings)},
                 {"can_undo", can_undo}});
}

std::string encode_preview(const Site& site, const std::vector<MovedNode>& moved, bool ends_walk) {
  Json nodes = Json::array();
  for (const auto& [id, distance_m] : moved)
    nodes.push_back({{"id", id}, {"distance_m", distance_m ? Json(rounded(*distance_m, 100)) : Json()}});
  return finish({{"moved", nodes},
                 {"ends_walk", ends_walk},
                 {"can_track", site.can_track()},
                 {"plan_faults", findings(site.plan_faults)},
                 {"warnings", findings(site.warnings)}});
}

LayoutEdit decode_layout_edit(const std::string& text) {
  const Json object = parse_object(text);
  return {.version = text_of(object, "version"),
          .nodes = items_of(object, "nodes", to_node).value_or(std::vector<NodeEdit>()),
          .zones = items_of(object, "zones", to_zone),
          .exits = items_of(object, "exits", to_exit),
          .doors = items_of(object, "doors", to_door),
          .floors = items_of(object, "floors", to_floor),
          .unplaced = items_of(object, "unplaced", to_unplaced_node).value_or(std::vector<NodeEdit>()),
          .added_ids = items_of(object, "add_nodes", to_id).value_or(std::vector<int>()),
          .removed_ids = items_of(object, "remove_nodes", to_id).value_or(std::vector<int>())};
}

std::string encode_heat_map(const HeatMap& heat_map) {
  // A large site's map is shrunk, each block of cells to its greatest value.
  const FloorGrid& grid = heat_map.grid;
  const int block = std::max(grid.columns, grid.rows) / (kMaxHeatSide + 1) + 1;
  const int columns = (grid.columns + block - 1) / block;
  const int rows = (grid.rows + block - 1) / block;
  const auto layer = [&](size_t storey) -> Json {
    std::vector<int> values(columns * rows);
    for (int cell = 0; cell < grid.cells(); ++cell) {
      const float value = heat_map.values.at(storey * grid.cells() + cell);
      int& level = values[cell / grid.columns / block * columns + cell % grid.columns / block];
      if (value > 0) level = std::max(level, static_cast<int>(255 * std::min(value, 1.0F)));
    }
    return {{"floor", heat_map.floors.at(storey)}, {"values", values}};
  };
  Json message = layer(0);
  message["other_floors"] = Json::array();
  for (size_t storey = 1; storey < heat_map.floors.size(); ++storey)
    message["other_floors"].push_back(layer(storey));
  const double shift_m = 0.5 * (block - 1) * grid.cell_m;
  message.update({{"x", grid.origin_m.x + shift_m},
                  {"y", grid.origin_m.y + shift_m},
                  {"cell_m", block * grid.cell_m},
                  {"columns", columns},
                  {"rows", rows}});
  return finish(std::move(message));
}

std::string encode_links(const std::vector<LinkHealth>& links) {
  Json entries = Json::array();
  for (const LinkHealth& link : links) {
    entries.push_back({{"a", link.id_a},
                       {"b", link.id_b},
                       {"heard", rounded(link.heard_share, 100)},
                       {"rss_dbm", link.mean_rss_dbm ? Json(rounded(*link.mean_rss_dbm, 1)) : Json()}});
  }
  return finish({{"links", entries}});
}

std::string encode_pictures(const std::map<int, FloorPicture>& pictures, int floor) {
  Json message = to_json(pictures.at(floor), floor);
  message["kept"] = pictures.at(floor).is_kept();
  for (const auto& [other, picture] : pictures) message["floors"].push_back(to_json(picture, other));
  return finish(std::move(message));
}

std::string encode_placement(const Placement& placement) {
  return finish(to_json(placement)) + "\n";
}

Placement decode_placement(const std::string& text) {
  const Json object = parse_object(text);
  if (!field(object, "v").is_null() && whole_number(object, "v") > kVersion) {
    throw Refusal(kBadRequest, "This placement is from a newer release.");
  }
  return {.centre_m = position_of(object),
          .width_m = number(object, "width_m", 0.1, 1000),
          .rotation_deg = number(object, "rotation_deg", -360, 360),
          .opacity = number(object, "opacity", 0, 1)};
}

std::string encode_walk(const WalkReport& report, const Site& site) {
  Json spots = Json::array();
  for (const Spot& spot : report.spots) {
    const Zone* room = room_at(site, {spot.position_m, spot.floor});
    spots.push_back({{"x", rounded(spot.position_m.x, 100)},
                     {"y", rounded(spot.position_m.y, 100)},
                     {"floor", spot.floor},
                     {"room", room ? Json(room->name) : Json()},
                     {"held_out", spot.held_out},
                     {"visited", spot.arrived_s.has_value()}});
  }
  Json message{{"state", name_of(report.state)},
               {"spots", spots},
               {"spot", report.current},
               {"stay_s", kStayS},
               {"t", report.now_s ? Json(rounded(*report.now_s, 1e3)) : Json()}};
  if (report.state == WalkState::kTraining) message["progress"] = rounded(report.progress, 100);
  if (report.state == WalkState::kFailed) message["reason"] = report.failure;
  if (report.result) {
    message["before_m"] = rounded(report.result->before_m, 1e3);
    message["after_m"] = rounded(report.result->after_m, 1e3);
    message["adopted"] = report.result->is_better();
  }
  return finish(std::move(message));
}

WalkCommand decode_walk_command(const std::string& text) {
  constexpr std::array<std::string_view, 6> kActions{"start", "arrive", "skip", "back", "finish", "cancel"};
  const Json object = parse_object(text);
  const auto* action = std::find(kActions.begin(), kActions.end(), text_of(object, "action"));
  if (action == kActions.end()) {
    throw Refusal(kBadRequest, "'action' must be start, arrive, skip, back, finish or cancel.");
  }
  WalkCommand command{.action = static_cast<WalkCommand::Action>(action - kActions.begin()),
                      .spot = optional_index(object, "spot")};
  if (object.contains("x") || object.contains("y")) command.position_m = position_of(object);
  return command;
}

}  // namespace rftrack::web
