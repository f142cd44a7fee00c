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
constexpr int kMaxFloors = 4;
constexpr double kMaxAreaM2 = 2000;
constexpr double kUsualStoreyM = 2.8;  ///< From one floor to the next, unless the site says otherwise.

struct Node {
  int id = 0;  ///< From 1; also its slot in the cycle.
  Point position_m;
  int floor = 0;
  std::optional<double> height_m;  ///< Above its own floor.
  std::string name;

  friend bool operator==(const Node&, const Node&) = default;
};

/// Whether both lists have the same ids at the same places, whatever their names.
bool same_places(const std::vector<Node>& a, const std::vector<Node>& b);

struct Floor {
  int number = 0;
  std::string name;        ///< May be empty.
  double elevation_m = 0;  ///< Above floor 0.

  friend bool operator==(const Floor&, const Floor&) = default;
};

/// A gap in a wall, or with `to_floor` the middle of the stairs.
struct Door {
  Point position_m;
  int floor = 0;
  std::optional<int> to_floor;
  double width_m = 0.9;

  friend bool operator==(const Door&, const Door&) = default;
};

/// Where people can leave the site.
struct Exit {
  Polygon polygon_m;
  int floor = 0;

  friend bool operator==(const Exit&, const Exit&) = default;
};

struct SerialSettings {
  std::string device = "/dev/rftrack";  ///< A path, or tcp://HOST:PORT.
  int baud = 38400;

  friend bool operator==(const SerialSettings&, const SerialSettings&) = default;
};

struct NetworkSettings {
  std::vector<int> channels;  ///< In hop order. Empty: taken from the data.
  double slot_ms = 2.9;
  int idle_slots = 0;
  int id = 1;                       ///< Tells neighbouring networks apart.
  double power_dbm = 4.5;           ///< Transmit power that `provision` gives the dongles.
  std::vector<int> avoid_channels;  ///< Left to Zigbee or Thread: `provision` gives them to no dongle.
  int slots = 0;  ///< In a cycle, spare ones included; for `provision`. 0: as many as the highest node id.
  std::string columns;  ///< Of link lines that have no header, such as "t,tx,rx,rss". May be empty.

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
  bool pets = false;             ///< A dog lives here, so something of its size is not a person.

  friend bool operator==(const TrackerSettings&, const TrackerSettings&) = default;
};

struct PublishSettings {
  std::string endpoint = "tcp://127.0.0.1:5556";
  double rate_hz = 20;         ///< 0: every transmission.
  std::string curve_key_file;  ///< The daemon's secret key; empty for no encryption.
  /// Public keys that may subscribe. Without a list anyone may, and with an empty one nobody.
  std::optional<std::vector<std::string>> curve_clients;

  friend bool operator==(const PublishSettings&, const PublishSettings&) = default;
};

struct Zone {
  std::string name;
  Polygon polygon_m;
  bool exclude = false;  ///< People inside count toward no zone, nor toward the home.
  int floor = 0;
  bool room = false;  ///< It has walls. On a floor with rooms, what lies in none is outdoors.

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
  std::string ca_file;    ///< Empty: the system's certificates.
  std::string cert_file;  ///< Our own certificate, for a broker that asks for one.
  std::string key_file;   ///< Its private key.
  std::string base_topic = "rftrack";
  std::string discovery_prefix = "homeassistant";
  bool coordinates = false;

  friend bool operator==(const MqttSettings&, const MqttSettings&) = default;
};

struct WebSettings {
  std::string listen = "127.0.0.1:8080";
  std::string token;
  std::string token_file;
  std::vector<std::string> hosts;            ///< Further names that the page may be reached by.
  std::vector<std::string> frame_ancestors;  ///< Origins that may show the page in a frame.

  friend bool operator==(const WebSettings&, const WebSettings&) = default;
};

/// What the daemon keeps in memory of the recent past.
struct HistorySettings {
  bool timeline = true;  ///< For the page: who was in which room, and where.
  bool report = true;    ///< The newest input, so that a report can be saved.

  friend bool operator==(const HistorySettings&, const HistorySettings&) = default;
};

/// A site file. Code refers to a node by its index in `nodes`; only people and frames use ids.
struct Site {
  std::string name = "home";
  std::vector<Node> nodes;     ///< Those that have a place, sorted by id.
  std::vector<Node> unplaced;  ///< Those that have none yet, sorted by id. Nothing is tracked with them.
  SerialSettings serial;
  NetworkSettings network;
  TrackerSettings tracker;
  PublishSettings publish;
  std::vector<Floor> floors;  ///< As listed in the file. `storeys` gives those in use.
  std::vector<Zone> zones;
  std::vector<Door> doors;
  OccupancySettings occupancy;
  std::vector<Exit> exits;
  std::optional<MqttSettings> mqtt;
  std::optional<WebSettings> web;
  HistorySettings history;
  bool checks_layout = true;  ///< The daemon holds the nodes' places against the radio.
  FilterParameters filter_parameters;
  ModelParameters model_parameters;

  // What the file's reader found, each as "FILE:LINE: KEY: problem".
  std::vector<std::string> warnings;  ///< Allowed, but probably not meant.
  std::vector<std::string>
      plan_faults;                ///< `check` fails on these. The daemon warns, and tracks as well as it can.
  std::vector<int> stand_in_ids;  ///< Nodes that still have the position that `init` made up.

  int node_count() const { return static_cast<int>(nodes.size()); }

  /// Placed or not, sorted by id.
  std::vector<Node> listed_nodes() const;
  /// Whether enough nodes have a place: two at least, and more than half.
  bool can_track() const { return nodes.size() >= 2 && nodes.size() > unplaced.size(); }

  /// The index of the node with this id, or -1.
  int node_index(int id) const;

  /// The smallest box that holds every node.
  Box bounds_m() const;

  /// The floors that have nodes, lowest first. People are tracked on these.
  std::vector<Floor> storeys() const;
  /// If so, track files and messages give each person's floor.
  bool has_several_floors() const;
  double elevation_m(int floor) const;
  bool has_rooms(int floor) const;
};

/// The site with every listed node in `nodes`, for work that needs no positions, such as decoding.
Site with_unplaced(Site site);

}  // namespace rftrack
