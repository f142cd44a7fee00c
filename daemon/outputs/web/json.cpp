#include "outputs/web/json.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace rftrack::web {
namespace {

using Json = nlohmann::json;

constexpr int kVersion = 1;
constexpr double kMaxCoordinateM = 10'000;
constexpr size_t kMaxListSize = 256;
constexpr int kMaxHeatSide = 128;

std::string finish(Json message) {
  message["v"] = kVersion;
  return message.dump(-1, ' ', false, Json::error_handler_t::replace);
}

double rounded(double value, double per_unit) {
  return std::round(value * per_unit) / per_unit;
}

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

Json findings(const std::vector<std::string>& messages) {
  Json texts = Json::array();
  for (const std::string& message : messages) texts.push_back(without_file_and_line(message));
  return texts;
}

Json parse_object(const std::string& text) {
  Json object = Json::parse(text, nullptr, false);
  if (!object.is_object()) throw Refusal(kBadRequest, "The body must be a JSON object.");
  return object;
}

/// Null if it is absent.
const Json& field(const Json& object, const char* key) {
  static const Json absent;
  const auto found = object.find(key);
  return found == object.end() ? absent : *found;
}

double to_number(const Json& value, const char* name, double min, double max) {
  if (!value.is_number() || !(value.get<double>() >= min && value.get<double>() <= max)) {
    throw Refusal(kBadRequest, "'{}' must be a number from {} to {}.", name, min, max);
  }
  return value.get<double>();
}

double number(const Json& object, const char* key, double min, double max) {
  return to_number(field(object, key), key, min, max);
}

size_t whole_number(const Json& object, const char* key) {
  if (!field(object, key).is_number_integer())
    throw Refusal(kBadRequest, "'{}' must be a whole number.", key);
  return static_cast<size_t>(number(object, key, 0, kMaxListSize));
}

std::optional<size_t> optional_index(const Json& object, const char* key) {
  if (field(object, key).is_null()) return std::nullopt;
  return whole_number(object, key);
}

std::string text_of(const Json& object, const char* key) {
  if (!field(object, key).is_string()) throw Refusal(kBadRequest, "'{}' must be a string.", key);
  return field(object, key).get<std::string>();
}

const Json& list(const Json& object, const char* key) {
  const Json& value = field(object, key);
  if (!value.is_array() || value.size() > kMaxListSize) {
    throw Refusal(kBadRequest, "'{}' must be a list of at most {} items.", key, kMaxListSize);
  }
  return value;
}

Point to_point(const Json& x, const Json& y) {
  return {to_number(x, "x", -kMaxCoordinateM, kMaxCoordinateM),
          to_number(y, "y", -kMaxCoordinateM, kMaxCoordinateM)};
}

Point position_of(const Json& object) {
  return to_point(field(object, "x"), field(object, "y"));
}

std::optional<std::vector<AreaEdit>> areas_of(const Json& object, const char* key, bool named) {
  if (field(object, key).is_null()) return std::nullopt;
  std::vector<AreaEdit> areas;
  for (const Json& item : list(object, key)) {
    AreaEdit& area = areas.emplace_back();
    area.index = optional_index(item, "index");
    for (const Json& corner : list(item, "polygon")) {
      if (!corner.is_array() || corner.size() != 2) throw Refusal(kBadRequest, "A corner must be [x, y].");
      area.zone.polygon_m.push_back(to_point(corner[0], corner[1]));
    }
    if (!named) continue;
    area.zone.name = text_of(item, "name");
    const Json& exclude = field(item, "exclude");
    if (!exclude.is_null() && !exclude.is_boolean())
      throw Refusal(kBadRequest, "'exclude' must be true or false.");
    area.zone.exclude = exclude.is_boolean() && exclude.get<bool>();
  }
  return areas;
}

}  // namespace

std::string encode_error(std::string_view text) {
  return finish({{"error", text}});
}

std::string encode_site(const Site& site, bool can_undo) {
  Json nodes = Json::array();
  for (const Node& node : site.nodes)
    nodes.push_back({{"id", node.id}, {"x", node.position_m.x}, {"y", node.position_m.y}});
  Json zones = Json::array();
  for (const Zone& zone : site.zones) {
    zones.push_back({{"index", zones.size()},
                     {"name", zone.name},
                     {"exclude", zone.exclude},
                     {"polygon", to_json(zone.polygon_m)}});
  }
  Json exits = Json::array();
  for (const Exit& exit : site.exits)
    exits.push_back({{"index", exits.size()}, {"polygon", to_json(exit.polygon_m)}});
  return finish({{"site", site.name},
                 {"version", layout_version(site)},
                 {"nodes", nodes},
                 {"zones", zones},
                 {"exits", exits},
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
                 {"plan_faults", findings(site.plan_faults)},
                 {"warnings", findings(site.warnings)}});
}

LayoutEdit decode_layout_edit(const std::string& text) {
  const Json object = parse_object(text);
  LayoutEdit edit{.version = text_of(object, "version"),
                  .zones = areas_of(object, "zones", true),
                  .exits = areas_of(object, "exits", false)};
  if (field(object, "nodes").is_null()) return edit;
  for (const Json& node : list(object, "nodes")) {
    edit.nodes.push_back({static_cast<int>(whole_number(node, "id")), position_of(node)});
  }
  return edit;
}

std::string encode_heat_map(const HeatMap& heat_map) {
  // A large site's map is shrunk, each block of cells to its greatest value.
  const int block = std::max(heat_map.grid.columns, heat_map.grid.rows) / (kMaxHeatSide + 1) + 1;
  const int columns = (heat_map.grid.columns + block - 1) / block;
  const int rows = (heat_map.grid.rows + block - 1) / block;
  std::vector<int> values(columns * rows);
  for (int row = 0; row < heat_map.grid.rows; ++row) {
    for (int column = 0; column < heat_map.grid.columns; ++column) {
      const float value = heat_map.values[row * heat_map.grid.columns + column];
      int& level = values[row / block * columns + column / block];
      if (value > 0) level = std::max(level, static_cast<int>(255 * std::min(value, 1.0F)));
    }
  }
  const double shift_m = 0.5 * (block - 1) * heat_map.grid.cell_m;
  return finish({{"x", heat_map.grid.origin_m.x + shift_m},
                 {"y", heat_map.grid.origin_m.y + shift_m},
                 {"cell_m", block * heat_map.grid.cell_m},
                 {"columns", columns},
                 {"rows", rows},
                 {"values", values}});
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

std::string encode_picture(const FloorPicture& picture) {
  return finish({{"image", picture.image() ? Json(picture.checksum()) : Json()},
                 {"placement", picture.placement() ? to_json(*picture.placement()) : Json()},
                 {"kept", picture.is_kept()}});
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

std::string encode_walk(const WalkReport& report) {
  constexpr const char* kStates[] = {"idle", "walking", "staying", "training", "done", "failed"};
  Json spots = Json::array();
  for (const Spot& spot : report.spots) {
    spots.push_back({{"x", rounded(spot.position_m.x, 100)},
                     {"y", rounded(spot.position_m.y, 100)},
                     {"held_out", spot.held_out},
                     {"visited", spot.arrived_s.has_value()}});
  }
  Json message{{"state", kStates[static_cast<int>(report.state)]},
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
