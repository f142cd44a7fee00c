#include "outputs/messages.h"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "base/version.h"
#include "outputs/layout_json.h"

namespace rftrack {
namespace {

using Json = nlohmann::ordered_json;

/// Keeps messages short, and rounds as a track file does. Adding zero turns -0 into 0.
double rounded(double value, double per_unit) {
  return std::nearbyint(value * per_unit) / per_unit + 0.0;
}

Json rounded(std::optional<double> value, double per_unit) {
  return value ? Json(rounded(*value, per_unit)) : Json();
}

Json text_or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

std::string rfc3339(std::chrono::system_clock::time_point time) {
  const auto whole = std::chrono::floor<std::chrono::seconds>(time);
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:03}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(whole)),
                     std::chrono::floor<std::chrono::milliseconds>(time - whole).count());
}

Json start(const Envelope& envelope, double t_s) {
  Json message;
  message["v"] = 1;
  message["site"] = envelope.site;
  message["seq"] = envelope.seq;
  message["t"] = rounded(t_s, 1e4);
  message["time"] = rfc3339(envelope.time);
  return message;
}

std::string finish(const Json& message) {
  return message.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string position_json(const Envelope& envelope, const Positions& positions) {
  Json message = start(envelope, positions.t_s);
  Json& people = message["people"] = Json::array();
  for (size_t index = 0; index < positions.people.size(); ++index) {
    const Person& person = positions.people[index];
    const auto& [xx, xy, yy] = person.covariance_m2;
    Json& entry = people.emplace_back();
    entry["id"] = person.id;
    entry["x"] = rounded(person.position_m.x, 1e3);
    entry["y"] = rounded(person.position_m.y, 1e3);
    if (positions.several_floors) entry["floor"] = person.floor;
    entry["vx"] = rounded(person.velocity_m_s.x, 1e3);
    entry["vy"] = rounded(person.velocity_m_s.y, 1e3);
    entry["cov"] = {rounded(xx, 1e8), rounded(xy, 1e8), rounded(yy, 1e8)};
    entry["probability"] = rounded(person.probability, 1e3);
    entry["moving"] = person.moving;
    entry["zone"] = index < positions.zones.size() ? text_or_null(positions.zones[index]) : Json();
  }
  return finish(message);
}

std::string zone_json(const Envelope& envelope, double t_s, const Occupancy& occupancy) {
  Json message = start(envelope, t_s);
  message["occupied"] = occupancy.home_count > 0;
  message["count"] = occupancy.home_count;
  Json& zones = message["zones"] = Json::array();
  for (const ZoneCount& zone : occupancy.zones) {
    Json& entry = zones.emplace_back();
    entry["name"] = zone.name;
    if (!occupancy.floors.empty()) entry["floor"] = zone.floor;
    entry["occupied"] = zone.count > 0;
    entry["count"] = zone.count;
  }
  for (const FloorCount& floor : occupancy.floors) {
    Json& entry = message["floors"].emplace_back();
    entry["floor"] = floor.floor;
    entry["name"] = text_or_null(floor.name);
    entry["occupied"] = floor.count > 0;
    entry["count"] = floor.count;
  }
  return finish(message);
}

std::string status_json(const Envelope& envelope, const Status& status) {
  Json message = start(envelope, status.t_s);
  message["state"] = state_name(status.state);
  message["reason"] = text_or_null(status.reason);
  message["people"] = status.people ? Json(*status.people) : Json();
  message["attention"] = status.attention;
  message["broker"]["state"] = broker_state_name(status.broker.state);
  message["broker"]["reason"] = text_or_null(status.broker.reason);
  message["loss"] = rounded(status.loss, 1e4);
  message["drops"] = status.drops;
  message["transmissions"] = status.transmissions;
  message["model"] = text_or_null(status.model_kind);
  message["model_age_s"] = rounded(status.model_age_s, 1);
  message["version"] = version();
  Json& nodes = message["nodes"] = Json::array();
  for (const NodeHealth& node : status.nodes) {
    Json& entry = nodes.emplace_back();
    entry["id"] = node.id;
    entry["alive"] = node.alive;
    entry["heard"] = rounded(node.heard_share, 1e3);
    entry["rss_dbm"] = rounded(node.mean_rss_dbm, 10);
    entry["placed"] = node.placed;
    entry["dimmed"] = node.dimmed;
  }
  message["unlisted_nodes"] = status.unlisted_ids;
  message["misplaced_nodes"] = status.layout ? status.layout->misplaced_ids() : std::vector<int>();
  message["layout"] = status.layout ? layout_json(*status.layout) : Json();
  return finish(message);
}

const char* state_name(State state) {
  constexpr const char* kNames[] = {"waiting", "calibrating", "tracking"};
  return kNames[static_cast<int>(state)];
}

const char* broker_state_name(BrokerState state) {
  constexpr const char* kNames[] = {"off", "connecting", "connected", "failed"};
  return kNames[static_cast<int>(state)];
}

}  // namespace rftrack
