#include <random>
#include <tuple>

#include "base/error.h"
#include "site/site_file.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using Address = std::tuple<std::string, int, bool>;

/// `keys` are on line 3.
Address address_of(const std::string& keys) {
  const MqttSettings mqtt =
      parse_site("nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 4, y: 3}]\nmqtt:\n  " + keys, "s.yaml")
          .mqtt.value();
  return {mqtt.host, mqtt.port, mqtt.tls};
}

std::string error_of(const std::string& keys) {
  try {
    address_of(keys);
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

TEST_CASE("the broker may be written as a name, an address or a URL") {
  const std::pair<const char*, Address> cases[] = {
      {"port: 99", {"127.0.0.1", 99, false}},
      {"host: core-mosquitto", {"core-mosquitto", 1883, false}},
      {"host: ha.local:1884", {"ha.local", 1884, false}},
      {"host: mqtt://10.0.0.2:1884/", {"10.0.0.2", 1884, false}},
      {"host: ' MQTTS://ha '", {"ha", 8883, true}},
      {"{host: 'mqtts://ha', port: 1883, tls: true}", {"ha", 1883, true}},
      {"{host: 'ha:1884', port: 1884, tls: true}", {"ha", 1884, true}},
      {"{host: ha, tls: true}", {"ha", 1883, true}},
      {"host: ::1", {"::1", 1883, false}},
      {"host: '[::1]'", {"::1", 1883, false}},
      {"host: [::1]", {"::1", 1883, false}},
      {"host: [fd00::2]", {"fd00::2", 1883, false}},
      {"host: mqtt://[fe80::1%eth0]:1884", {"fe80::1%eth0", 1884, false}},
  };
  for (const auto& [keys, address] : cases) {
    CAPTURE(keys);
    CHECK(address_of(keys) == address);
  }
}

TEST_CASE("a broker that is ambiguous or cannot be reached that way is refused with the cause") {
  const std::pair<const char*, const char*> cases[] = {
      {"{host: 'ha:1884', port: 1883}", "it names port 1884, but 'port' is 1883"},
      {"{tls: true, host: 'mqtt://ha'}", "its scheme means no TLS, but 'tls' is true"},
      {"{host: 'mqtts://ha', tls: false}", "its scheme means TLS, but 'tls' is false"},
      {"{host: 'mqtt://ha', ca_file: ca.pem}", "its scheme means no TLS, but a certificate"},
      {"host: ws://ha", "MQTT over WebSockets"},
      {"host: http://ha:8123", "a broker's URL starts with"},
      {"host: mqtt://ada:hunter2@ha", "give the login as"},
      {"host: ha:65536", "what follows the colon"},
      {"host: 'ha:'", "what follows the colon"},
      {"host: mqtt://ha/topic", "expected the broker's name"},
      {"host: my broker", "expected the broker's name"},
      {"host: '[ha]'", "expected the broker's name"},
      {"host: [a, b]", "expected the broker's name"},
      {"host: ''", "expected the broker's name"},
  };
  for (const auto& [keys, cause] : cases) {
    const std::string start = std::string("s.yaml:3: mqtt.host: ") + cause;
    CHECK(error_of(keys).substr(0, start.size()) == start);
    CHECK(error_of(keys).find("hunter2") == std::string::npos);
  }
  CHECK(error_of("key_file: k").find("add 'cert_file'") != std::string::npos);
}

TEST_CASE("whatever is accepted as a broker is a bare host and a port") {
  const std::string pieces[] = {"mqtt", "s",  "://", ":",    "/", "[", "]",
                                "::1",  "ha", ".",   "1883", "0", " ", "@"};
  std::mt19937 random(1);
  int accepted = 0;
  for (int round = 0; round < 1000; ++round) {
    std::string keys = "host: '";
    for (auto count = 1 + random() % 5; count > 0; --count) keys += pieces[random() % std::size(pieces)];
    keys += "'";
    if (error_of(keys).starts_with("s.yaml:3: mqtt.host: ")) continue;
    const auto [host, port, tls] = address_of(keys);
    CAPTURE(keys);
    REQUIRE((!host.empty() && host.find_first_of("/[]@ ") == host.npos && port >= 1 && port <= 65535));
    REQUIRE(address_of("host: '" + host + "'") == Address{host, 1883, false});
    ++accepted;
  }
  CHECK(accepted > 100);
}

}  // namespace
}  // namespace rftrack
