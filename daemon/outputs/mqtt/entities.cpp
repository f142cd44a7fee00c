#include "outputs/mqtt/entities.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "base/version.h"
#include "outputs/messages.h"
#include "outputs/mqtt/names.h"

namespace rftrack {
namespace {

enum class Role {
  kResult,      ///< Unavailable unless people are being tracked.
  kControl,     ///< Takes commands and has no state.
  kDiagnostic,  ///< Changes seldom.
  kDetail,      ///< A diagnostic that is disabled until the user wants it.
};

struct Kind {
  const char* component;
  Role role;
  const char* device_class = nullptr;
  const char* state_class = nullptr;
  const char* unit = nullptr;
};

constexpr Kind kOccupancy{"binary_sensor", Role::kResult, "occupancy"};
constexpr Kind kCount{"sensor", Role::kResult, nullptr, "measurement"};
constexpr Kind kCoordinate{"sensor", Role::kResult, nullptr, nullptr, "m"};
constexpr Kind kFloorNumber{"sensor", Role::kResult};
constexpr Kind kButton{"button", Role::kControl};
constexpr Kind kState{"sensor", Role::kDiagnostic};
constexpr Kind kProblem{"binary_sensor", Role::kDiagnostic, "problem"};
constexpr Kind kNodeCount{"sensor", Role::kDiagnostic, nullptr, "measurement"};
constexpr Kind kAlive{"binary_sensor", Role::kDetail, "connectivity"};
constexpr Kind kShare{"sensor", Role::kDetail, nullptr, "measurement", "%"};
constexpr Kind kSignal{"sensor", Role::kDetail, "signal_strength", "measurement", "dBm"};
constexpr Kind kTotal{"sensor", Role::kDetail, nullptr, "total_increasing"};

constexpr const char* kUnknown = "None";
constexpr const char* kUsualBirthTopic = "homeassistant/status";  // Whatever the discovery prefix.

struct Entity {
  Kind kind;
  std::string path;  ///< Under the site's root.
  std::string name;
  std::string state;
};

std::string without_last_slash(const std::string& topic) {
  return topic.ends_with('/') ? topic.substr(0, topic.size() - 1) : topic;
}

std::string rounded(std::optional<double> value, int decimals = 0) {
  if (!value) return kUnknown;
  const double scale = std::pow(10, decimals);
  return fmt::format("{:.{}f}", std::round(*value * scale) / scale + 0.0, decimals);  // Adding 0 clears -0.
}

/// Without a minus sign, which an entity id would lose.
std::string floor_name(const Floor& floor) {
  if (!floor.name.empty()) return floor.name;
  return fmt::format("Floor {}{}", floor.number < 0 ? "minus " : "", std::abs(floor.number));
}

template <typename Count, typename Key>
std::optional<int> find_count(const std::vector<Count>& counts, Key Count::*field, const Key& key) {
  const auto found = std::ranges::find(counts, key, field);
  return found == counts.end() ? std::nullopt : std::optional(found->count);
}

void add_occupancy(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  const auto add = [&](const std::string& path, const std::string& place, std::optional<int> count) {
    const char* occupied = !count ? kUnknown : *count > 0 ? "ON" : "OFF";
    entities.push_back(
        {kCount, path + "count", place.empty() ? "People" : place + " people", rounded(count)});
    entities.push_back(
        {kOccupancy, path + "occupancy", place.empty() ? "Occupancy" : place + " occupancy", occupied});
  };
  const Occupancy counts = readings.occupancy.value_or(Occupancy());
  add("", "", readings.occupancy ? std::optional(counts.home_count) : std::nullopt);
  for (const Zone& zone : site.zones) {
    if (zone.exclude) continue;
    add("zone/" + topic_level(zone.name) + "/", zone.name,
        find_count(counts.zones, &ZoneCount::name, zone.name));
  }
  if (!site.has_several_floors()) return;
  for (const Floor& floor : site.storeys()) {
    add(fmt::format("floor/{}/", floor.number), floor_name(floor),
        find_count(counts.floors, &FloorCount::floor, floor.number));
  }
}

void add_coordinates(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  for (size_t place = 0; place < static_cast<size_t>(site.tracker.max_people); ++place) {
    const bool present = readings.occupancy && place < readings.people.size() && readings.people[place];
    for (const auto& [axis, along] : {std::pair{'x', &Point::x}, std::pair{'y', &Point::y}}) {
      entities.push_back({kCoordinate, fmt::format("person/{}/{}", place + 1, axis),
                          fmt::format("Person {} {}", place + 1, axis),
                          present ? rounded(readings.people[place]->position_m.*along, 1) : kUnknown});
    }
    if (!site.has_several_floors()) continue;
    entities.push_back({kFloorNumber, fmt::format("person/{}/floor", place + 1),
                        fmt::format("Person {} floor", place + 1),
                        present ? std::to_string(readings.people[place]->floor) : kUnknown});
  }
}

void add_health(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  const auto find_node = [](const Status& status, int id) {
    const auto found = std::ranges::find(status.nodes, id, &NodeHealth::id);
    // If no node is heard, the base station may be at fault, and nothing is known of any.
    const bool known = found != status.nodes.end() && std::ranges::any_of(status.nodes, &NodeHealth::alive);
    return known ? &*found : nullptr;
  };
  const Status& status = readings.status;
  const std::optional<Status>& slow = readings.slow_status;
  std::optional<int> silent;
  for (const Node& node : site.nodes) {
    const auto add = [&](const Kind& kind, const char* what, std::string state) {
      entities.push_back({kind, fmt::format("node/{}/{}", node.id, what),
                          fmt::format("Node {} {}", node.id, what), std::move(state)});
    };
    const NodeHealth* now = find_node(status, node.id);
    const NodeHealth* earlier = slow ? find_node(*slow, node.id) : nullptr;
    if (now) silent = silent.value_or(0) + (now->alive ? 0 : 1);
    add(kAlive, "alive", !now ? kUnknown : now->alive ? "ON" : "OFF");
    add(kShare, "heard", earlier ? rounded(100 * earlier->heard_share) : kUnknown);
    add(kSignal, "signal", earlier ? rounded(earlier->mean_rss_dbm) : kUnknown);
  }
  entities.push_back({kNodeCount, "silent_nodes", "Silent nodes", rounded(silent)});
  entities.push_back({kShare, "loss", "Loss", slow ? rounded(100 * slow->loss) : kUnknown});
  entities.push_back({kTotal, "drops", "Drops", slow ? std::to_string(slow->drops) : kUnknown});
  entities.push_back({kProblem, "attention", "Needs attention", status.attention.empty() ? "OFF" : "ON"});
  entities.push_back({kState, "state", "State", state_name(status.state)});
}

std::vector<Entity> list_entities(const Site& site, const Readings& readings) {
  std::vector<Entity> entities{{kButton, "calibrate", "Home is empty now"}};
  add_occupancy(entities, site, readings);
  if (site.mqtt->coordinates) add_coordinates(entities, site, readings);
  add_health(entities, site, readings);
  return entities;
}

/// The id that Home Assistant would make from the names, if it left out the device's area.
std::string new_entity_id(const char* component, const std::string& names, std::set<std::string>& taken) {
  const std::string plain = fmt::format("{}.{}", component, entity_slug(names));
  std::string id = plain;
  for (int copy = 2; !taken.insert(id).second; ++copy) id = fmt::format("{}_{}", plain, copy);
  return id;
}

}  // namespace

Entities::Entities(const Site& site)
    : site_(site),
      device_id_("rftrack_" + topic_level(site.name)),
      root_(without_last_slash(site.mqtt->base_topic) + "/" + topic_level(site.name) + "/"),
      prefix_(without_last_slash(site.mqtt->discovery_prefix) + "/") {
  using Json = nlohmann::json;
  Json common;
  common["device"]["identifiers"].push_back(device_id_);
  common["device"]["name"] = "rftrack " + site.name;
  common["device"]["model"] = "Radio presence network";
  common["device"]["sw_version"] = version();
  common["origin"]["name"] = "rftrack";
  common["origin"]["sw_version"] = version();
  common["availability"][0]["topic"] = root_ + "availability";
  common["availability_mode"] = "all";

  std::set<std::string> entity_ids;
  // Every topic holds a bare value, so there is no template for a user's name to end up in.
  for (const auto& [kind, path, name, state] : list_entities(site, {})) {
    Json config = common;
    config["name"] = name;
    config["unique_id"] = device_id_ + "/" + path;
    config["default_entity_id"] =
        new_entity_id(kind.component, fmt::format("rftrack {} {}", site.name, name), entity_ids);
    config[kind.role == Role::kControl ? "command_topic" : "state_topic"] = root_ + path;
    if (kind.device_class) config["device_class"] = kind.device_class;
    if (kind.state_class) config["state_class"] = kind.state_class;
    if (kind.unit) config["unit_of_measurement"] = kind.unit;
    if (kind.role == Role::kResult) config["availability"][1]["topic"] = root_ + "tracking";
    if (kind.role == Role::kDiagnostic || kind.role == Role::kDetail)
      config["entity_category"] = "diagnostic";
    if (kind.role == Role::kDetail) config["enabled_by_default"] = false;
    std::string object_id = path;
    std::ranges::replace(object_id, '/', '_');
    discovery_.push_back({fmt::format("{}{}/{}/{}/config", prefix_, kind.component, device_id_, object_id),
                          config.dump(-1, ' ', false, Json::error_handler_t::replace)});
    if (path == "occupancy" || path == "count") test_topics_.insert(discovery_.back().topic);
  }
  test_topics_.insert(root_ + "availability");
}

BrokerLinkOptions Entities::link_options() const {
  TopicFilters owned{prefix_ + "+/" + device_id_ + "/+/config", root_ + "availability"};
  for (const char* group : {"zone", "floor", "node", "person"}) owned.insert(root_ + group + "/+/+");
  for (const auto& [topic, payload] : states({})) {
    if (topic.find('/', root_.size()) == std::string::npos) owned.insert(topic);
  }
  return {.client_id = device_id_,
          .availability_topic = root_ + "availability",
          .birth_topics = {kUsualBirthTopic, prefix_ + "status"},
          .command_topic = root_ + "calibrate",
          .owned_filters = std::move(owned),
          .test_topics = test_topics_};
}

std::vector<MqttMessage> Entities::states(const Readings& readings) const {
  // Entities go unavailable before their values go, and come back after them.
  std::vector<MqttMessage> messages;
  if (!readings.occupancy) messages.push_back({root_ + "tracking", "offline"});
  for (Entity& entity : list_entities(site_, readings)) {
    if (entity.kind.role != Role::kControl)
      messages.push_back({root_ + entity.path, std::move(entity.state)});
  }
  if (readings.occupancy) messages.push_back({root_ + "tracking", "online"});
  return messages;
}

std::vector<MqttMessage> Entities::with_discovery(std::vector<MqttMessage> states) const {
  // States are retained, so a new entity finds its value waiting.
  states.insert(states.end(), discovery_.begin(), discovery_.end());
  return states;
}

}  // namespace rftrack
