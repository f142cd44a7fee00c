#pragma once

#include <optional>
#include <string>
#include <vector>

#include "site/geometry.h"
#include "site/method_parameters.h"
#include "site/model_parameters.h"

namespace rftrack {

constexpr int kMaxNodes = 64;
constexpr int kMaxChannels = 16;
constexpr int kFirstChannel = 11;  ///< IEEE 802.15.4 numbers its 2.4 GHz channels 11 to 26.
constexpr double kMaxAreaM2 = 2000;

struct Node {
  int id = 0;  ///< From 1; also its slot in the cycle.
  Point position_m;

  friend bool operator==(const Node&, const Node&) = default;
};

struct SerialSettings {
  std::string device = "/dev/rftrack";
  int baud = 38400;

  friend bool operator==(const SerialSettings&, const SerialSettings&) = default;
};

struct NetworkSettings {
  std::vector<int> channels;  ///< In hop order. Empty: taken from the data.
  double slot_ms = 2.9;
  int idle_slots = 0;
  int id = 1;              ///< Tells neighbouring networks apart.
  double power_dbm = 4.5;  ///< Transmit power that `provision` gives the dongles.

  friend bool operator==(const NetworkSettings&, const NetworkSettings&) = default;
};

struct TrackerSettings {
  std::string filter = "fusion";
  std::string model;  ///< Path of a model file to start from, or empty.
  int max_people = 3;
  double sensitivity = 1;        ///< Above 1, weaker disturbances count as a person.
  double exit_timeout_s = 5;     ///< How long a track lives without evidence at an exit.
  double still_timeout_s = 600;  ///< The same for someone who has settled anywhere else.
  bool learn = true;             ///< Improve the model in the background.

  friend bool operator==(const TrackerSettings&, const TrackerSettings&) = default;
};

struct PublishSettings {
  std::string endpoint = "tcp://127.0.0.1:5556";
  double rate_hz = 20;                     ///< 0: every transmission.
  std::string curve_key_file;              ///< The daemon's secret key; empty for no encryption.
  std::vector<std::string> curve_clients;  ///< Public keys that may subscribe; empty for any.

  friend bool operator==(const PublishSettings&, const PublishSettings&) = default;
};

struct Zone {
  std::string name;
  Polygon polygon_m;
  bool exclude = false;  ///< People inside count toward no zone, nor toward the home.

  friend bool operator==(const Zone&, const Zone&) = default;
};

struct OccupancySettings {
  double margin_m = 0.25;  ///< How far past a border someone must be to change zone.
  double dwell_s = 0.5;    ///< And for how long.

  friend bool operator==(const OccupancySettings&, const OccupancySettings&) = default;
};

struct MqttSettings {
  std::string host = "127.0.0.1";
  int port = 1883;
  std::string username;
  std::string password;
  std::string password_file;
  bool tls = false;
  std::string ca_file;  ///< Empty: the system's certificates.
  std::string base_topic = "rftrack";
  std::string discovery_prefix = "homeassistant";
  bool coordinates = false;

  friend bool operator==(const MqttSettings&, const MqttSettings&) = default;
};

struct WebSettings {
  std::string listen = "127.0.0.1:8080";
  std::string token;
  std::string token_file;
  std::vector<std::string> hosts;  ///< Further names that the page may be reached by.

  friend bool operator==(const WebSettings&, const WebSettings&) = default;
};

/// A site file. Code refers to a node by its index in `nodes`; only people and frames use ids.
struct Site {
  std::string name = "home";
  std::vector<Node> nodes;  ///< Sorted by id.
  SerialSettings serial;
  NetworkSettings network;
  TrackerSettings tracker;
  PublishSettings publish;
  std::vector<Zone> zones;
  OccupancySettings occupancy;
  std::vector<Polygon> exits_m;
  std::optional<MqttSettings> mqtt;
  std::optional<WebSettings> web;
  FilterParameters filter_parameters;
  ModelParameters model_parameters;

  int node_count() const { return static_cast<int>(nodes.size()); }

  /// The index of the node with this id, or -1.
  int node_index(int id) const;

  /// The smallest box that holds every node.
  Box bounds_m() const;
};

}  // namespace rftrack
