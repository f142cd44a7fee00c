#include "site/site_file.h"

#include <filesystem>

#include "base/error.h"
#include "support/catch.h"

namespace rftrack {
namespace {

constexpr std::string_view kNodes = "nodes:\n  - {id: 2, x: 4, y: 0.5}\n  - {id: 1, x: 0, y: 3}\n";

/// `more` starts on line 4.
std::string with_nodes(std::string_view more) {
  return std::string(kNodes).append(more);
}

std::string error_of(const std::string& text) {
  try {
    parse_site(text, "s.yaml");
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

TEST_CASE("only nodes are required, and they come sorted by id") {
  const Site site = parse_site(kNodes, "s.yaml");
  CHECK(site.nodes == std::vector<Node>{{1, {0, 3}}, {2, {4, 0.5}}});
  CHECK(site.publish == PublishSettings());
  CHECK(!site.mqtt);
  CHECK(!site.web);
}

// These keys are promised: add to this file's text, but do not change it.
TEST_CASE("every key of the first release reaches its setting") {
  const Site site = parse_site(with_nodes(R"(
site: cabin
serial: {device: /dev/x, baud: 9600}
network: {channels: [26, 11], slot_ms: 3.5, idle_slots: 3, id: 7, power_dbm: -3}
tracker: {filter: grid, model: m.bin, max_people: 2, sensitivity: 1.5, exit_timeout_s: 6,
          still_timeout_s: 70, learn: no}
publish: {endpoint: "ipc:///run/x", rate_hz: 0, curve_key_file: /k,
          curve_clients: [a.key, kkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkk]}
zones: [{name: "fan; {x}", polygon: [[0, 0], [3, 0], [3, 4]], exclude: true}]
occupancy: {margin_m: 0.1, dwell_s: 2}
exits: [[[0, 0], [1, 0], [1, 1]]]
mqtt: {host: h, port: 8883, username: u, password: a;b, tls: on, ca_file: ca.pem, base_topic: b/c,
       discovery_prefix: d, coordinates: yes}
web: {listen: "[::1]:80", token_file: t, hosts: [pi.local]}
methods: {exponential: {gain_db: -4}}
)"),
                               "s.yaml", "/etc/site");
  CHECK(site.name == "cabin");
  CHECK(site.serial == SerialSettings{"/dev/x", 9600});
  CHECK(site.network == NetworkSettings{{26, 11}, 3.5, 3, 7, -3});
  CHECK(site.tracker == TrackerSettings{"grid", "/etc/site/m.bin", 2, 1.5, 6, 70, false});
  CHECK(site.publish ==
        PublishSettings{"ipc:///run/x", 0, "/k", {{"/etc/site/a.key", std::string(40, 'k')}}});
  CHECK(site.zones == std::vector<Zone>{{"fan; {x}", {{0, 0}, {3, 0}, {3, 4}}, true}});
  CHECK(site.occupancy == OccupancySettings{0.1, 2});
  CHECK(site.exits == std::vector<Exit>{{.polygon_m = {{0, 0}, {1, 0}, {1, 1}}}});
  CHECK(site.mqtt ==
        MqttSettings{"h", 8883, "u", "a;b", "", true, "/etc/site/ca.pem", "", "", "b/c", "d", true});
  CHECK(site.web == WebSettings{"[::1]:80", "", "/etc/site/t", {"pi.local"}});
  CHECK(site.model_parameters.gain_db == -4);
}

TEST_CASE("a wrong site file gets the line, the key and what to do") {
  std::string too_many = "nodes:\n";
  for (int id = 1; id <= 65; ++id) too_many += fmt::format("  - {{id: {0}, x: {0}, y: 0}}\n", id);
  const std::pair<std::string, std::string> cases[] = {
      {"", "s.yaml is empty"},
      {"site: home\n", "s.yaml:1: 'nodes' is missing"},
      {"nodes: []\n", "s.yaml:1: nodes: a link needs two nodes"},
      {too_many, "s.yaml:1: nodes: 65 entries are more than the limit of 64"},
      {with_nodes("netwrok: {}"), "s.yaml:4: unknown key 'netwrok'; did you mean 'network'?"},
      {with_nodes("publish:\n  rate: 5"), "s.yaml:5: publish: unknown key 'rate'; did you mean 'rate_hz'?"},
      {with_nodes("methods: {exponential: {gain: 1}}"), "s.yaml:4: methods.exponential: unknown key 'gain'"},
      {with_nodes("nodes: []"), "s.yaml:4: 'nodes' is already given on line 1"},
      {with_nodes("  - {id: 2, x: 1, y: 1}"), "s.yaml:4: nodes: id 2 is already used on line 2"},
      {with_nodes("  - {id: 3, x: 0, y: 3}"), "s.yaml:4: nodes: node 3 is in the same place as node 1"},
      {with_nodes("  - {id: 3, x: .nan, y: 1}"), "s.yaml:4: nodes.x: '.nan' is not a finite number"},
      {with_nodes("  - {id: 3, x: 1,5, y: 1}"), "s.yaml:4: nodes: stray number '5'; write decimals with a"},
      {with_nodes("  - {id: 3, x:1, y: 1}"), "s.yaml:4: nodes: a key runs into its value"},
      {with_nodes("  - {id: 3, x: 1}"), "s.yaml:4: nodes: 'y' is missing"},
      {with_nodes("  - {id: 3.5, x: 1, y: 1}"), "s.yaml:4: nodes.id: 3.5 has a fraction"},
      {with_nodes("  - {id: 0, x: 1, y: 1}"),
       "s.yaml:4: nodes.id: 0 is out of range; use a number from 1 to 64"},
      {with_nodes("  - {id: 3, x: 50, y: 50}"), "s.yaml:1: nodes: they span 50 m by 49.5 m, past the limit"},
      {with_nodes("network: {channels: [11, 27]}"), "s.yaml:4: network.channels: 27 is out of range"},
      {with_nodes("network: {channels: [11, 11]}"), "s.yaml:4: network.channels: channel 11 is listed twice"},
      {with_nodes("network: {channels: 11}"), "s.yaml:4: network.channels: expected a list"},
      {with_nodes("tracker: {learn: maybe}"), "s.yaml:4: tracker.learn: expected true or false"},
      {with_nodes("tracker: {filter: }"), "s.yaml:4: tracker.filter: it has no value"},
      {with_nodes("publish: {endpoint: 5556}"), "s.yaml:4: publish.endpoint: expected an endpoint"},
      {with_nodes("web: {listen: localhost}"), "s.yaml:4: web.listen: expected an address and a port"},
      {with_nodes("mqtt: {base_topic: 'a/#'}"), "s.yaml:4: mqtt.base_topic: expected an MQTT topic"},
      {with_nodes("mqtt: {password: a, password_file: b}"), "s.yaml:4: mqtt: both 'password' and"},
      {with_nodes("exits: [[[0, 0], [1, 1], [2, 2]]]"), "s.yaml:4: exits: it encloses nothing"},
      {with_nodes("zones:\n- &z {name: a, polygon: [[0, 0], [1, 0], [1, 1]]}\n- *z"),
       "s.yaml:5: zones: the name"},
      {with_nodes("site: k\xF6k"), "s.yaml:4: site: it holds characters of an unknown encoding"},
      {with_nodes("zones: [\nweb: {}"), "s.yaml:6: this is not valid YAML"},
      {with_nodes("---\nweb: {}"), "s.yaml:5: a second YAML document starts here"},
      {with_nodes("site: " + std::string(5000, '[')), "s.yaml:"},
  };
  for (const auto& [text, start] : cases) CHECK(error_of(text).substr(0, start.size()) == start);
}

TEST_CASE("no message repeats a secret") {
  for (const char* section :
       {"mqtt: {password: x,hunter2}", "mqtt: {password:hunter2}", "mqtt:\n  password:hunter2",
        "mqtt: {password: *hunter2}", "mqtt: {password: !hunter2}", "mqtt: {password: [hunter2]}",
        "mqtt: {pasword: hunter2}", "mqtt: {password: x;hunter2, port: 0}",
        "mqtt: {port: 1 password:hunter2}", "mqtt: {password: hunter2\xFF}", "web: {token: \"hunter2}",
        "web: hunter2", "password: hunter2"}) {
    const std::string message = error_of(with_nodes(section));
    CAPTURE(section, message);
    CHECK(message.starts_with("s.yaml:"));
    CHECK(message.find("hunter2") == std::string::npos);
  }
}

TEST_CASE("a site file as people save it gives the same site") {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : kNodes) utf16 += {letter, '\0'};
  const std::string variants[] = {
      utf16,
      "\xEF\xBB\xBF" + with_nodes(""),
      "My flat\n" + with_nodes("# caf\xE9\n"),
      "Site file: ground floor\n---\n" + with_nodes("...\n"),
      "\r\nnodes:\r\n\r\n  - {id: 2, x: 4, y: 0.5}\r\n  - {id: 1, x: 0, y: 3}",
      "Nodes:\n\t- {ID: 2; X: 4; Y: '0.5'}\n\t- {id: 1\tx: 0\ty:\t3}\t# it's by the door\n",
      "nodes:\n\t- id: 2\n\t  x: 4\n\t  y: 0.5\n\t- id: 1\n\t\tx: 0\n\t\ty:\xC2\xA0 3\n",
  };
  for (const std::string& text : variants) {
    CAPTURE(text);
    CHECK(parse_site(text, "s.yaml").nodes == parse_site(kNodes, "s.yaml").nodes);
  }
  CHECK(parse_site(with_nodes("network: {channels: [11;\t12\t13]}"), "s.yaml").network.channels ==
        std::vector{11, 12, 13});
}

TEST_CASE("the example sites load") {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator("config")) {
    CHECK(load_site(entry.path()).node_count() >= 8);
    ++count;
  }
  CHECK(count >= 2);
}

}  // namespace
}  // namespace rftrack
