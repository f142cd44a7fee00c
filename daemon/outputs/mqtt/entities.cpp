#include "outputs/mqtt/entities.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "base/version.h"
#include "outputs/messages.h"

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
constexpr Kind kButton{"button", Role::kControl};
constexpr Kind kState{"sensor", Role::kDiagnostic};
constexpr Kind kNodeCount{"sensor", Role::kDiagnostic, nullptr, "measurement"};
constexpr Kind kAlive{"binary_sensor", Role::kDetail, "connectivity"};
constexpr Kind kShare{"sensor", Role::kDetail, nullptr, "measurement", "%"};
constexpr Kind kSignal{"sensor", Role::kDetail, "signal_strength", "measurement", "dBm"};
constexpr Kind kTotal{"sensor", Role::kDetail, nullptr, "total_increasing"};

constexpr const char* kUnknown = "None";

struct Entity {
  Kind kind;
  std::string path;  ///< Under the site's root.
  std::string name;
  std::string state;
};

/// Percent-encoding with '-' for '%', since discovery allows only letters, digits, '_' and '-'.
/// Different names give different results, and none can add a level or a wildcard to a topic.
std::string topic_level(std::string_view name) {
  std::string level;
  for (const unsigned char c : name) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    level += plain ? std::string(1, static_cast<char>(c)) : fmt::format("-{:02X}", c);
  }
  return level;
}

std::string without_last_slash(const std::string& topic) {
  return topic.ends_with('/') ? topic.substr(0, topic.size() - 1) : topic;
}

std::string rounded(std::optional<double> value, int decimals = 0) {
  if (!value) return kUnknown;
  const double scale = std::pow(10, decimals);
  return fmt::format("{:.{}f}", std::round(*value * scale) / scale + 0.0, decimals);  // Adding 0 clears -0.
}

bool is_tracking(const Readings& readings) {
  return readings.status.state == State::kTracking && readings.occupancy;
}

void add_occupancy(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  const auto add = [&](const std::string& path, const std::string& zone, std::optional<int> count) {
    const char* occupied = !count ? kUnknown : *count > 0 ? "ON" : "OFF";
    entities.push_back({kCount, path + "count", zone.empty() ? "People" : zone + " people", rounded(count)});
    entities.push_back(
        {kOccupancy, path + "occupancy", zone.empty() ? "Occupancy" : zone + " occupancy", occupied});
  };
  const Occupancy* occupancy = is_tracking(readings) ? &*readings.occupancy : nullptr;
  add("", "", occupancy ? std::optional(occupancy->home_count) : std::nullopt);
  for (const Zone& zone : site.zones) {
    if (zone.exclude) continue;
    std::optional<int> count;
    if (occupancy) {
      const auto found = std::ranges::find(occupancy->zones, zone.name, &ZoneCount::name);
      if (found != occupancy->zones.end()) count = found->count;
    }
    add("zone/" + topic_level(zone.name) + "/", zone.name, count);
  }
}

void add_coordinates(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  for (size_t place = 0; place < static_cast<size_t>(site.tracker.max_people); ++place) {
    const bool present = is_tracking(readings) && place < readings.people.size() && readings.people[place];
    for (const auto& [axis, along] : {std::pair{'x', &Point::x}, std::pair{'y', &Point::y}}) {
      entities.push_back({kCoordinate, fmt::format("person/{}/{}", place + 1, axis),
                          fmt::format("Person {} {}", place + 1, axis),
                          present ? rounded(readings.people[place]->position_m.*along, 1) : kUnknown});
    }
  }
}

void add_health(std::vector<Entity>& entities, const Site& site, const Readings& readings) {
  const auto find_node = [](const Status& status, int id) {
    const auto found = std::ranges::find(status.nodes, id, &NodeHealth::id);
    return found == status.nodes.end() || status.state == State::kWaiting ? nullptr : &*found;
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
  entities.push_back({kState, "state", "State", state_name(status.state)});
}

std::vector<Entity> list_entities(const Site& site, const Readings& readings) {
  std::vector<Entity> entities{{kButton, "calibrate", "Home is empty now"}};
  add_occupancy(entities, site, readings);
  if (site.mqtt->coordinates) add_coordinates(entities, site, readings);
  add_health(entities, site, readings);
  return entities;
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

  // Every topic holds a bare value, so there is no template for a user's name to end up in.
  for (const auto& [kind, path, name, state] : list_entities(site, {})) {
    Json config = common;
    config["name"] = name;
    config["unique_id"] = device_id_ + "/" + path;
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
  }
}

BrokerLinkOptions Entities::link_options() const {
  return {.client_id = device_id_,
          .availability_topic = root_ + "availability",
          .birth_topic = prefix_ + "status",
          .command_topic = root_ + "calibrate",
          .owned_filters = {prefix_ + "+/" + device_id_ + "/+/config", root_ + "zone/+/+", root_ + "node/+/+",
                            root_ + "person/+/+"}};
}

std::vector<MqttMessage> Entities::states(const Readings& readings) const {
  // Entities go unavailable before their values go, and come back after them.
  std::vector<MqttMessage> messages;
  if (!is_tracking(readings)) messages.push_back({root_ + "tracking", "offline"});
  for (Entity& entity : list_entities(site_, readings)) {
    if (entity.kind.role != Role::kControl)
      messages.push_back({root_ + entity.path, std::move(entity.state)});
  }
  if (is_tracking(readings)) messages.push_back({root_ + "tracking", "online"});
  return messages;
}

}  // namespace rftrack
