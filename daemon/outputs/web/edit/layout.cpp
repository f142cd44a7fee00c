#include "outputs/web/edit/layout.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/error.h"
#include "base/text.h"
#include "outputs/web/edit/yaml_text.h"
#include "site/site_file.h"
#include "site/site_file_repair.h"

namespace rftrack::web {
namespace {

[[noreturn]] void throw_not_editable() {
  throw Error(
      "the site file shares this part through a YAML anchor or writes it in a way that the page cannot edit; "
      "make this change in the file itself");
}

const YamlValue& child(const YamlValue& map, std::string_view key) {
  const YamlValue* value = map.find(key);
  if (!value) throw_not_editable();
  return *value;
}

std::string to_yaml(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') quoted += '\\';
    const bool is_control = static_cast<unsigned char>(byte) < ' ' || byte == '\x7f';
    quoted += is_control ? fmt::format("\\x{:02x}", static_cast<int>(byte)) : std::string(1, byte);
  }
  return quoted + '"';
}

std::string to_yaml(const Polygon& polygon_m) {
  std::string corners;
  for (const auto& [x, y] : polygon_m)
    corners += fmt::format("{}[{}, {}]", corners.empty() ? "" : ", ", x, y);
  return "[" + corners + "]";
}

std::string to_yaml(const Zone& zone) {
  return fmt::format("{{name: {}, {}polygon: {}}}", to_yaml(zone.name), zone.exclude ? "exclude: true, " : "",
                     to_yaml(zone.polygon_m));
}

void edit_number(YamlText& yaml, const YamlValue& value, double before, double after) {
  if (after != before) yaml.replace(value, fmt::format("{}", after));
}

void edit_item(YamlText& yaml, const YamlValue& value, const Polygon& before, const Polygon& after) {
  if (after == before) return;
  const bool same_shape = value.children.size() == after.size() &&
                          std::all_of(value.children.begin(), value.children.end(),
                                      [](const YamlValue& corner) { return corner.children.size() == 2; });
  if (!same_shape) return yaml.replace(value, to_yaml(after));
  for (size_t corner = 0; corner < after.size(); ++corner) {
    edit_number(yaml, value.children[corner].children[0], before[corner].x, after[corner].x);
    edit_number(yaml, value.children[corner].children[1], before[corner].y, after[corner].y);
  }
}

void edit_item(YamlText& yaml, const YamlValue& value, const Zone& before, const Zone& after) {
  if (after.name != before.name) yaml.replace(child(value, "name"), to_yaml(after.name));
  edit_item(yaml, child(value, "polygon"), before.polygon_m, after.polygon_m);
  if (after.exclude == before.exclude) return;
  if (const YamlValue* exclude = value.find("exclude")) {
    yaml.replace(*exclude, after.exclude ? "true" : "false");
  } else {
    yaml.append(value, {"exclude: true"});
  }
}

/// Edits the list under `key`, and returns what it should now hold: the kept items, then the new ones.
template <typename Item, typename Pick>
std::vector<Item> edit_list(YamlText& yaml, const std::string& key, const std::vector<Item>& before,
                            const std::vector<AreaEdit>& edits, Pick pick) {
  std::vector<std::optional<Item>> kept(before.size());
  std::vector<Item> added;
  for (const auto& [index, zone] : edits) {
    if (index && (*index >= kept.size() || kept[*index])) {
      throw Error("{}: index {} is used twice or is not in the site", key, *index);
    }
    (index ? kept[*index].emplace() : added.emplace_back()) = pick(zone);
  }
  const auto list = [&]() -> const YamlValue& { return child(yaml.root(), key); };
  if (!before.empty() && list().children.size() != before.size()) throw_not_editable();

  std::vector<Item> after;
  for (size_t index = 0; index < kept.size(); ++index) {
    if (!kept[index]) continue;
    edit_item(yaml, list().children[index], before[index], *kept[index]);
    after.push_back(*kept[index]);
  }
  yaml.commit();

  if (!added.empty()) {
    if (!yaml.root().find(key)) yaml.append(yaml.root(), {key + ": []"});
    yaml.commit();
    std::vector<std::string> entries;
    entries.reserve(added.size());
    for (const Item& item : added) entries.push_back(to_yaml(after.emplace_back(item)));
    yaml.append(list(), entries);
    yaml.commit();
  }

  for (size_t index = kept.size(); index-- > 0;) {
    if (kept[index]) continue;
    if (index >= list().children.size()) throw_not_editable();
    yaml.erase(list(), index);
    yaml.commit();
  }
  return after;
}

void move_nodes(YamlText& yaml, const std::vector<Node>& moves, Site& site) {
  const std::vector<Node> before = site.nodes;
  for (const Node& node : moves) {
    if (site.node_index(node.id) < 0) throw Error("nodes: the site has no node {}", node.id);
    site.nodes[site.node_index(node.id)] = node;
  }
  for (const YamlValue& entry : child(yaml.root(), "nodes").children) {
    const int index = site.node_index(static_cast<int>(parse_number(child(entry, "id").scalar).value_or(0)));
    if (index < 0) throw_not_editable();
    edit_number(yaml, child(entry, "x"), before[index].position_m.x, site.nodes[index].position_m.x);
    edit_number(yaml, child(entry, "y"), before[index].position_m.y, site.nodes[index].position_m.y);
  }
  yaml.commit();
}

std::string describe_layout(const Site& site) {
  std::string text;
  for (const Node& node : site.nodes)
    text += fmt::format("{} {} {}\n", node.id, node.position_m.x, node.position_m.y);
  for (const Zone& zone : site.zones) text += to_yaml(zone);
  for (const Exit& exit : site.exits) text += to_yaml(exit.polygon_m);
  return text;
}

std::string edit_text(const std::string& text, Site site, const LayoutEdit& edit) {
  YamlText yaml(text);
  move_nodes(yaml, edit.nodes, site);
  if (edit.zones)
    site.zones = edit_list(yaml, "zones", site.zones, *edit.zones, [](const Zone& z) { return z; });
  if (edit.exits) {
    std::vector<Polygon> before_m(site.exits.size());
    std::ranges::transform(site.exits, before_m.begin(), &Exit::polygon_m);
    site.exits.clear();
    for (const Polygon& exit_m :
         edit_list(yaml, "exits", before_m, *edit.exits, [](const Zone& z) { return z.polygon_m; }))
      site.exits.push_back({exit_m});
  }
  if (describe_layout(parse_layout(yaml.text())) != describe_layout(site)) throw_not_editable();
  return yaml.text();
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

Site parse_layout(const std::string& site_text) {
  try {
    return parse_site(site_text, "the site");
  } catch (const Error& error) {
    throw Error("{}", without_file_and_line(error.what()));
  }
}

std::string without_file_and_line(const std::string& message) {
  for (size_t colon = message.find(':'); colon != std::string::npos; colon = message.find(':', colon + 1)) {
    const size_t end = message.find_first_not_of("0123456789", colon + 1);
    if (end != std::string::npos && end > colon + 1 && message.compare(end, 2, ": ") == 0)
      return message.substr(end + 2);
  }
  return message;
}

std::string layout_version(const Site& site) {
  return fmt::format("{:08x}", crc32_of(describe_layout(site)));
}

std::string apply_layout_edit(const std::string& site_text, const LayoutEdit& edit) {
  const Site site = parse_layout(site_text);
  const std::string text = decode_text(site_text);
  try {
    return saved_like(site_text, edit_text(text, site, edit));
  } catch (const Error&) {
    // As in parse_site: the file may be one that is YAML only once it is mended.
    const std::string repaired = repair_site_text(text);
    if (repaired == text) throw;
    return saved_like(site_text, edit_text(repaired, site, edit));
  }
}

}  // namespace rftrack::web
