#include "outputs/web/edit/layout.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/bytes.h"
#include "base/error.h"
#include "base/text.h"
#include "input/network_plan.h"
#include "outputs/web/edit/items.h"
#include "site/site_file.h"
#include "site/unplaced.h"

namespace rftrack::web {
namespace {

/// What a list should hold: each item with its place in the list before, if it had one.
template <typename Item>
using Wanted = std::vector<std::pair<std::optional<size_t>, Item>>;

/// Edits the list under `key`, and returns what it should now hold: the kept items, then the new ones.
template <typename Item>
std::vector<Item> edit_list(YamlText& yaml, const std::string& key, const std::vector<Item>& before,
                            const Wanted<Item>& wanted) {
  std::vector<std::optional<Item>> kept(before.size());
  std::vector<Item> added;
  for (const auto& [index, item] : wanted) {
    if (index && (*index >= kept.size() || kept[*index])) {
      throw Error("{}: index {} is used twice or is not in the site", key, *index);
    }
    (index ? kept[*index].emplace() : added.emplace_back()) = item;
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

std::map<int, ListedNode> nodes_by_id(const Site& site) {
  std::map<int, ListedNode> nodes;
  for (const Node& node : site.nodes) nodes[node.id] = {node, true};
  for (const Node& node : site.unplaced) nodes[node.id] = {node, false};
  return nodes;
}

std::map<int, ListedNode> wanted_nodes(std::map<int, ListedNode> nodes, const LayoutEdit& edit) {
  const auto listed = [&nodes](int id) {
    const auto found = nodes.find(id);
    if (found == nodes.end()) throw Error("nodes: the site has no node {}", id);
    return found;
  };
  for (const int id : edit.added_ids) nodes.try_emplace(id, ListedNode{{id}, false});
  for (const int id : edit.removed_ids) nodes.erase(listed(id));
  for (const bool is_placed : {true, false}) {
    for (const auto& [wanted, keeps_floor, keeps_height, keeps_name] :
         is_placed ? edit.nodes : edit.unplaced) {
      ListedNode& entry = listed(wanted.id)->second;
      entry.is_placed = is_placed;
      entry.node.position_m = wanted.position_m;
      if (!keeps_floor) entry.node.floor = wanted.floor;
      if (!keeps_height) entry.node.height_m = wanted.height_m;
      if (!keeps_name) entry.node.name = wanted.name;
    }
  }
  return nodes;
}

void edit_nodes(YamlText& yaml, const LayoutEdit& edit, Site& site) {
  const std::map<int, ListedNode> before = nodes_by_id(site);
  const std::map<int, ListedNode> after = wanted_nodes(before, edit);
  std::vector<ListedNode> in_file;
  Wanted<ListedNode> wanted;
  for (const YamlValue& entry : child(yaml.root(), "nodes").children) {
    const int id = static_cast<int>(parse_number(child(entry, "id").scalar).value_or(0));
    if (!before.contains(id)) throw_not_editable();
    if (after.contains(id)) wanted.emplace_back(in_file.size(), after.at(id));
    in_file.push_back({before.at(id).node, entry.find("x") != nullptr});  // So a stand-in is erased.
  }
  const int slots_before = planned_slots(site);
  site.nodes.clear();
  site.unplaced.clear();
  for (const auto& [id, listed] : after) {
    if (!before.contains(id)) wanted.emplace_back(std::nullopt, listed);
    (listed.is_placed ? site.nodes : site.unplaced).push_back(listed.node);
  }
  edit_list(yaml, "nodes", in_file, wanted);

  // The dongles keep their slots when a node goes, and one that is on the air has a slot.
  const int slots = planned_slots(site);
  if (slots < slots_before || (site.network.slots > 0 && slots > site.network.slots))
    set_key(yaml, "network", "slots", std::to_string(std::max(slots, slots_before)));
}

Wanted<Zone> wanted_zones(const std::vector<AreaEdit>& edits, const std::vector<Zone>& before) {
  Wanted<Zone> wanted;
  for (const AreaEdit& edit : edits) {
    Zone& zone = wanted.emplace_back(edit.index, edit.zone).second;
    if (!edit.index || *edit.index >= before.size()) continue;
    if (edit.keeps_floor) zone.floor = before[*edit.index].floor;
    if (edit.keeps_room) zone.room = before[*edit.index].room;
  }
  return wanted;
}

Wanted<Exit> wanted_exits(const std::vector<AreaEdit>& edits, const std::vector<Exit>& before) {
  Wanted<Exit> wanted;
  for (const AreaEdit& edit : edits) {
    const bool keeps_floor = edit.keeps_floor && edit.index && *edit.index < before.size();
    wanted.emplace_back(edit.index,
                        Exit{edit.zone.polygon_m, keeps_floor ? before[*edit.index].floor : edit.zone.floor});
  }
  return wanted;
}

Wanted<Door> wanted_doors(const std::vector<DoorEdit>& edits) {
  Wanted<Door> wanted;
  for (const auto& [index, door] : edits) wanted.emplace_back(index, door);
  return wanted;
}

/// Only a name, or a new floor with nothing on it yet, needs an entry. `drawn` are the floors before the
/// edit.
Wanted<Floor> wanted_floors(const std::vector<Floor>& floors, const Site& site, std::vector<Floor> drawn) {
  std::ranges::copy(drawn_floors(site), std::back_inserter(drawn));
  Wanted<Floor> wanted;
  for (const Floor& floor : floors) {
    const auto listed = std::ranges::find(site.floors, floor.number, &Floor::number);
    if (listed != site.floors.end()) {
      wanted.emplace_back(listed - site.floors.begin(), floor);
    } else if (!floor.name.empty() || std::ranges::find(drawn, floor.number, &Floor::number) == drawn.end()) {
      wanted.emplace_back(std::nullopt, floor);
    }
  }
  return wanted;
}

std::string describe_layout(const Site& site) {
  std::string text;
  const auto describe = [&text](const auto& items) {
    for (const auto& item : items) text += to_yaml(item);
    text += '\n';
  };
  for (const auto& [id, node] : nodes_by_id(site)) text += to_yaml(node);
  describe(site.zones);
  describe(site.exits);
  describe(site.doors);
  describe(site.floors);
  return text;
}

void edit_layout(YamlText& yaml, Site site, const LayoutEdit& edit) {
  const std::vector<Floor> drawn = drawn_floors(site);
  edit_nodes(yaml, edit, site);
  if (edit.zones) site.zones = edit_list(yaml, "zones", site.zones, wanted_zones(*edit.zones, site.zones));
  if (edit.exits) site.exits = edit_list(yaml, "exits", site.exits, wanted_exits(*edit.exits, site.exits));
  if (edit.doors) site.doors = edit_list(yaml, "doors", site.doors, wanted_doors(*edit.doors));
  if (edit.floors)
    site.floors = edit_list(yaml, "floors", site.floors, wanted_floors(*edit.floors, site, drawn));
  if (describe_layout(parse_layout(yaml.text())) != describe_layout(site)) throw_not_editable();
}

}  // namespace

std::vector<Floor> drawn_floors(const Site& site) {
  std::set<int> numbers;
  for (const Floor& floor : site.floors) numbers.insert(floor.number);
  for (const Node& node : site.nodes) numbers.insert(node.floor);
  for (const Zone& zone : site.zones) numbers.insert(zone.floor);
  for (const Exit& exit : site.exits) numbers.insert(exit.floor);
  for (const Door& door : site.doors) numbers.insert({door.floor, door.to_floor.value_or(door.floor)});
  if (!site.can_track()) numbers.insert(0);  // A new site may have nothing on it yet.
  std::vector<Floor> floors;
  for (const int number : numbers) {
    const auto listed = std::ranges::find(site.floors, number, &Floor::number);
    floors.push_back({number, listed == site.floors.end() ? "" : listed->name, site.elevation_m(number)});
  }
  return floors;
}

Site parse_layout(const std::string& site_text) {
  try {
    Site site = parse_site(site_text, "the site");
    set_stand_ins_aside(site);
    return site;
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
  return edit_site_text(site_text, [&](YamlText& yaml) { edit_layout(yaml, site, edit); });
}

}  // namespace rftrack::web
