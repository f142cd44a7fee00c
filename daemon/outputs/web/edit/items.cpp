#include "outputs/web/edit/items.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "site/site_file_repair.h"

namespace rftrack::web {
namespace {

struct Field {
  std::string_view key;
  std::string text;  ///< Empty if it has no value.
  bool is_default = false;
};

using Fields = std::vector<Field>;

template <typename Value>
std::string plain(const Value& value) {
  return fmt::format("{}", value);
}

std::string corners_of(const Polygon& polygon_m) {
  std::string corners;
  for (const auto& [x, y] : polygon_m)
    corners += fmt::format("{}[{}, {}]", corners.empty() ? "" : ", ", x, y);
  return "[" + corners + "]";
}

Fields fields_of(const ListedNode& listed) {
  const Node& node = listed.node;
  return {{"id", plain(node.id)},
          {"x", listed.is_placed ? plain(node.position_m.x) : ""},
          {"y", listed.is_placed ? plain(node.position_m.y) : ""},
          {"height", node.height_m ? plain(*node.height_m) : ""},
          {"floor", plain(node.floor), node.floor == 0},
          {"name", node.name.empty() ? "" : in_quotes(node.name)}};
}

/// All but the polygon, which is edited corner by corner.
Fields fields_of(const Zone& zone) {
  return {{"name", in_quotes(zone.name)},
          {"exclude", plain(zone.exclude), !zone.exclude},
          {"floor", plain(zone.floor), zone.floor == 0},
          {"room", plain(zone.room), !zone.room}};
}

Fields fields_of(const Door& door) {
  return {{"x", plain(door.position_m.x)},
          {"y", plain(door.position_m.y)},
          {"floor", plain(door.floor), door.floor == 0 && !door.to_floor},
          {"to_floor", door.to_floor ? plain(*door.to_floor) : ""},
          {"width", plain(door.width_m), door.width_m == Door().width_m}};
}

Fields fields_of(const Floor& floor) {
  return {{"floor", plain(floor.number)}, {"name", floor.name.empty() ? "" : in_quotes(floor.name)}};
}

std::string flow_map(const Fields& fields) {
  std::string entries;
  for (const auto& [key, text, is_default] : fields) {
    if (!text.empty() && !is_default)
      entries += fmt::format("{}{}: {}", entries.empty() ? "" : ", ", key, text);
  }
  return "{" + entries + "}";
}

void edit_fields(YamlText& yaml, const YamlValue& map, const Fields& before, const Fields& after) {
  std::vector<std::string> added;
  for (size_t index = 0; index < after.size(); ++index) {
    const Field& field = after[index];
    if (field.text == before[index].text) continue;
    if (map.kind != YamlValue::Kind::kMap) throw_not_editable();
    if (field.text.empty()) {
      yaml.erase_key(map, field.key);
    } else if (const YamlValue* value = map.find(field.key)) {
      yaml.replace(*value, field.text);
    } else {
      added.push_back(fmt::format("{}: {}", field.key, field.text));
    }
  }
  yaml.append(map, added);
}

void edit_polygon(YamlText& yaml, const YamlValue& value, const Polygon& before, const Polygon& after) {
  if (after == before) return;
  const bool same_shape = value.children.size() == after.size() &&
                          std::all_of(value.children.begin(), value.children.end(),
                                      [](const YamlValue& corner) { return corner.children.size() == 2; });
  if (!same_shape) return yaml.replace(value, corners_of(after));
  for (size_t corner = 0; corner < after.size(); ++corner) {
    const std::vector<YamlValue>& pair = value.children[corner].children;
    if (after[corner].x != before[corner].x) yaml.replace(pair[0], plain(after[corner].x));
    if (after[corner].y != before[corner].y) yaml.replace(pair[1], plain(after[corner].y));
  }
}

/// Gives `text` the line ends and UTF-8 byte-order mark of `original`.
std::string saved_like(std::string_view original, const std::string& text) {
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  const bool has_crlf = original.find("\r\n") != std::string_view::npos;
  std::string saved(original.starts_with(kMark) ? kMark : "");
  for (const char byte : text) {
    if (byte == '\n' && has_crlf) saved += '\r';
    saved += byte;
  }
  return saved;
}

}  // namespace

std::string in_quotes(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') quoted += '\\';
    const bool is_control = static_cast<unsigned char>(byte) < ' ' || byte == '\x7f';
    quoted += is_control ? fmt::format("\\x{:02x}", static_cast<int>(byte)) : std::string(1, byte);
  }
  return quoted + '"';
}

void set_key(YamlText& yaml, const std::string& section, const std::string& key, const std::string& value) {
  const YamlValue* map = yaml.root().find(section);
  const YamlValue* present = map ? map->find(key) : nullptr;
  const std::string entry = key + ": " + value;
  if (map && map->kind == YamlValue::Kind::kAlias) throw_not_editable();
  if (value.empty()) {
    if (present) map->children.size() == 2 ? yaml.replace(*map, "{}") : yaml.erase_key(*map, key);
  } else if (present) {
    yaml.replace(*present, value);
  } else if (!map) {
    yaml.append(yaml.root(), {section + ": {" + entry + "}"});
  } else if (map->children.empty()) {
    yaml.replace(*map, "{" + entry + "}");
  } else {
    yaml.append(*map, {entry});
  }
  yaml.commit();
}

std::string edit_site_text(const std::string& site_text, const std::function<void(YamlText&)>& edit) {
  const auto edited = [&](const std::string& text) {
    YamlText yaml(text);
    edit(yaml);
    return saved_like(site_text, yaml.text());
  };
  const std::string text = decode_text(site_text);
  try {
    return edited(text);
  } catch (const Error&) {
    // As in parse_site: the file may be one that is YAML only once it is mended.
    const std::string repaired = repair_site_text(text);
    if (repaired == text) throw;
    return edited(repaired);
  }
}

void throw_not_editable() {
  throw Error(
      "the site file shares this part through a YAML anchor or writes it in a way that the page cannot edit; "
      "make this change in the file itself");
}

const YamlValue& child(const YamlValue& map, std::string_view key) {
  const YamlValue* value = map.find(key);
  if (!value) throw_not_editable();
  return *value;
}

std::string to_yaml(const ListedNode& listed) {
  return flow_map(fields_of(listed));
}

std::string to_yaml(const Zone& zone) {
  Fields fields = fields_of(zone);
  fields.push_back({"polygon", corners_of(zone.polygon_m)});
  return flow_map(fields);
}

std::string to_yaml(const Exit& exit) {
  const std::string corners = corners_of(exit.polygon_m);
  return exit.floor == 0 ? corners : flow_map({{"floor", plain(exit.floor)}, {"polygon", corners}});
}

std::string to_yaml(const Door& door) {
  return flow_map(fields_of(door));
}

std::string to_yaml(const Floor& floor) {
  return flow_map(fields_of(floor));
}

void edit_item(YamlText& yaml, const YamlValue& value, const ListedNode& before, const ListedNode& after) {
  edit_fields(yaml, value, fields_of(before), fields_of(after));
}

void edit_item(YamlText& yaml, const YamlValue& value, const Zone& before, const Zone& after) {
  edit_polygon(yaml, child(value, "polygon"), before.polygon_m, after.polygon_m);
  edit_fields(yaml, value, fields_of(before), fields_of(after));
}

void edit_item(YamlText& yaml, const YamlValue& value, const Exit& before, const Exit& after) {
  if (const YamlValue* polygon = value.find("polygon")) {
    edit_polygon(yaml, *polygon, before.polygon_m, after.polygon_m);
    edit_fields(yaml, value, {{"floor", plain(before.floor)}}, {{"floor", plain(after.floor)}});
  } else if (after.floor == before.floor && value.kind == YamlValue::Kind::kList) {
    edit_polygon(yaml, value, before.polygon_m, after.polygon_m);
  } else if (after != before) {
    yaml.replace(value, to_yaml(after));
  }
}

void edit_item(YamlText& yaml, const YamlValue& value, const Door& before, const Door& after) {
  edit_fields(yaml, value, fields_of(before), fields_of(after));
}

void edit_item(YamlText& yaml, const YamlValue& value, const Floor& before, const Floor& after) {
  edit_fields(yaml, value, fields_of(before), fields_of(after));
}

}  // namespace rftrack::web
