#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "outputs/mqtt/broker_link.h"
#include "outputs/output.h"

namespace rftrack {

/// The payload that Home Assistant's buttons send.
constexpr std::string_view kPress = "PRESS";

/// What the entities show.
struct Readings {
  Status status;
  std::optional<Status> slow_status;          ///< An older one, for the values that never stop changing.
  std::optional<Occupancy> occupancy;         ///< Only while tracking, and counted for this site.
  std::vector<std::optional<Person>> people;  ///< Each keeps their place for as long as they are tracked.
};

/// A site's MQTT topics, and the Home Assistant entities that read them. docs/home-assistant.md lists both.
class Entities {
 public:
  /// The site must have an `mqtt` section.
  explicit Entities(const Site& site);

  /// All but the broker.
  BrokerLinkOptions link_options() const;

  /// Every topic's value, and whether occupancy is available.
  std::vector<MqttMessage> states(const Readings& readings) const;

  /// Those states and the discovery messages, in the order to send them.
  std::vector<MqttMessage> with_discovery(std::vector<MqttMessage> states) const;

 private:
  Site site_;
  std::string device_id_;
  std::string root_;    ///< Of the site's own topics.
  std::string prefix_;  ///< Of Home Assistant's.
  std::vector<MqttMessage> discovery_;
  std::set<std::string> test_topics_;
};

}  // namespace rftrack
