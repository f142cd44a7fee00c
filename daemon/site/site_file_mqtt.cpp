#include "site/site_file_mqtt.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "site/site_file_keys.h"

namespace rftrack {
namespace {

using namespace site_keys;

constexpr int kMaxPort = 65535;
constexpr int kUsualTlsPort = 8883;

// No message repeats the host as written, since a URL may hold a password.
constexpr const char* kHostForms =
    "expected the broker's name or address, as in 'broker.local', 'mqtt://broker.local:1883' or "
    "'[::1]:1883'";

/// What `host` says.
struct Address {
  std::string host;
  std::optional<int> port;
  std::optional<bool> tls;
};

bool is_ipv6_address(const std::string& text) {
  in6_addr address{};
  return ::inet_pton(AF_INET6, text.substr(0, text.find('%')).c_str(), &address) == 1;
}

bool is_host_name(const std::string& text) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_' || c > 127;
  };
  return !text.empty() && std::ranges::all_of(text, allowed);
}

bool scheme_uses_tls(const SiteValue& value, const std::string& scheme) {
  if (scheme == "mqtt" || scheme == "tcp") return false;
  if (scheme == "mqtts" || scheme == "ssl" || scheme == "tls") return true;
  if (scheme == "ws" || scheme == "wss") {
    value.fail("MQTT over WebSockets is not supported; use the broker's mqtt:// or mqtts:// port");
  }
  value.fail("a broker's URL starts with mqtt://, or with mqtts:// for TLS");
}

int read_port(const SiteValue& value, const std::string& digits) {
  const bool is_whole = digits.find_first_not_of("0123456789") == std::string::npos;
  const double port = is_whole ? parse_number(digits).value_or(0) : 0;
  if (port < 1 || port > kMaxPort) value.fail("what follows the colon must be a port, from 1 to 65535");
  return static_cast<int>(port);
}

/// Without quotes, YAML takes [::1] for a list.
std::string host_text(const SiteValue& value) {
  if (!value.is_list()) return std::string(trim(value.text()));
  const std::vector<SiteValue> items = value.items(kMaxListSize, "");
  if (items.size() != 1) value.fail(kHostForms);
  return "[" + items.front().text() + "]";
}

Address read_address(const SiteValue& value) {
  Address address;
  std::string rest = host_text(value);
  if (rest.find('@') != std::string::npos) {
    value.fail("give the login as 'username' and 'password_file', not as part of the host");
  }
  if (const size_t end = rest.find("://"); end != std::string::npos) {
    address.tls = scheme_uses_tls(value, lower_case(rest.substr(0, end)));
    rest.erase(0, end + 3);
  }
  if (rest.ends_with('/')) rest.pop_back();
  if (rest.find('/') != std::string::npos) value.fail(kHostForms);

  const size_t colon = rest.rfind(':');
  if (colon != std::string::npos && !rest.ends_with(']') && !is_ipv6_address(rest)) {
    address.port = read_port(value, rest.substr(colon + 1));
    rest.erase(colon);
  }
  const bool bracketed = rest.starts_with('[') && rest.ends_with(']');
  address.host = bracketed ? rest.substr(1, rest.size() - 2) : rest;
  if (!is_ipv6_address(address.host) && (bracketed || !is_host_name(address.host))) value.fail(kHostForms);
  return address;
}

Key topic(std::string_view name, std::string& field) {
  const auto valid = [](const std::string& s) { return !s.empty() && s.find_first_of("+#") == s.npos; };
  return text(name, field, valid, "an MQTT topic, without the wildcards + and #");
}

}  // namespace

MqttSettings read_mqtt(const SiteValue& section, const std::string& folder) {
  MqttSettings mqtt;
  Address address{.host = mqtt.host};
  std::optional<SiteValue> host;
  std::optional<int> port;
  std::optional<bool> tls;
  section.read_keys({{"host", [&](const SiteValue& value) { address = read_address(host.emplace(value)); }},
                     {"port", [&](const SiteValue& value) { port = value.integer(1, kMaxPort); }},
                     text("username", mqtt.username),
                     text("password", mqtt.password),
                     path("password_file", mqtt.password_file, folder),
                     {"tls", [&](const SiteValue& value) { tls = value.boolean(); }},
                     path("ca_file", mqtt.ca_file, folder),
                     path("cert_file", mqtt.cert_file, folder),
                     path("key_file", mqtt.key_file, folder),
                     topic("base_topic", mqtt.base_topic),
                     topic("discovery_prefix", mqtt.discovery_prefix),
                     boolean("coordinates", mqtt.coordinates)});

  if (!mqtt.password.empty() && !mqtt.password_file.empty()) {
    section.fail("both 'password' and 'password_file' are given; keep one of them");
  }
  if (!mqtt.key_file.empty() && mqtt.cert_file.empty()) {
    section.fail("'key_file' is given without its certificate; add 'cert_file'");
  }
  const SiteValue& culprit = host ? *host : section;
  if (address.port && port && address.port != port) {
    culprit.fail(fmt::format("it names port {}, but 'port' is {}; keep one of them", *address.port, *port));
  }
  if (address.tls && tls && address.tls != tls) {
    culprit.fail(fmt::format("its scheme means {}, but 'tls' is {}; remove 'tls', or start the host with {}",
                             *tls ? "no TLS" : "TLS", *tls, *tls ? "mqtts://" : "mqtt://"));
  }
  if (address.tls == false && !(mqtt.ca_file.empty() && mqtt.cert_file.empty())) {
    culprit.fail("its scheme means no TLS, but a certificate is given; start the host with mqtts://");
  }
  mqtt.host = address.host;
  mqtt.tls = address.tls.value_or(tls.value_or(false));
  mqtt.port = address.port.value_or(port.value_or(address.tls == true ? kUsualTlsPort : mqtt.port));
  return mqtt;
}

}  // namespace rftrack
