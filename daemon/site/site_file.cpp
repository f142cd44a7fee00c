#include "site/site_file.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "site/site_file_repair.h"
#include "site/site_file_value.h"

namespace rftrack {
namespace {

using Key = SiteValue::Key;

constexpr double kMaxCoordinateM = 10'000;  // Filters work in 32-bit floats.
constexpr double kMaxSideM = 200;
constexpr double kMinSpacingM = 0.01;
constexpr size_t kMaxListSize = 256;
constexpr size_t kMaxNameBytes = 200;

Key number(std::string_view name, double& field, double min, double max) {
  return {name, [&field, min, max](const SiteValue& value) { field = value.number(min, max); }};
}

Key integer(std::string_view name, int& field, int min, int max) {
  return {name, [&field, min, max](const SiteValue& value) { field = value.integer(min, max); }};
}

Key boolean(std::string_view name, bool& field) {
  return {name, [&field](const SiteValue& value) { field = value.boolean(); }};
}

Key text(std::string_view name, std::string& field) {
  return {name, [&field](const SiteValue& value) { field = value.text(); }};
}

/// Text that must pass a test. `wanted` describes what does.
Key text(std::string_view name, std::string& field, bool (*valid)(const std::string&), const char* wanted) {
  return {name, [&field, valid, wanted](const SiteValue& value) {
            field = value.text();
            if (!valid(field)) value.fail(fmt::format("expected {}", wanted));
          }};
}

Key label(std::string_view name, std::string& field) {
  const auto valid = [](const std::string& s) { return !trim(s).empty() && s.size() <= kMaxNameBytes; };
  return text(name, field, valid, "a name of 1 to 200 bytes");
}

Key topic(std::string_view name, std::string& field) {
  const auto valid = [](const std::string& s) { return !s.empty() && s.find_first_of("+#") == s.npos; };
  return text(name, field, valid, "an MQTT topic, without the wildcards + and #");
}

Key texts(std::string_view name, std::vector<std::string>& field) {
  return {name, [&field](const SiteValue& list) {
            for (const SiteValue& item : list.items(kMaxListSize, "['a', 'b']")) field.push_back(item.text());
          }};
}

Key path(std::string_view name, std::string& field, const std::string& folder) {
  return {name, [&field, &folder](const SiteValue& value) {
            field = value.text();
            if (!field.empty()) field = std::filesystem::path(folder) / field;
          }};
}

/// CURVE keys, or the files that hold them.
Key public_keys(std::string_view name, std::vector<std::string>& field, const std::string& folder) {
  return {name, [name, &field, &folder](const SiteValue& list) {
            constexpr size_t kKeyLength = 40;
            texts(name, field).read(list);
            for (std::string& entry : field) {
              if (entry.size() != kKeyLength) entry = std::filesystem::path(folder) / entry;
            }
          }};
}

Key required(Key key) {
  key.required = true;
  return key;
}

Key section(std::string_view name, std::vector<Key> keys) {
  return {name, [keys = std::move(keys)](const SiteValue& value) { value.read_keys(keys); }};
}

bool is_given(const std::string& text) {
  return !text.empty();
}

bool is_host_and_port(const std::string& text) {
  const size_t colon = text.rfind(':');
  const std::string port = colon == std::string::npos ? "" : text.substr(colon + 1);
  return !port.empty() && port.find_first_not_of("0123456789") == std::string::npos &&
         parse_number(port).value_or(1e9) <= 65535;
}

bool is_endpoint(const std::string& text) {
  if (text.starts_with("tcp://")) return is_host_and_port(text.substr(6)) || text.ends_with(":*");
  return text.find("://") != std::string::npos;
}

void check_extent(const SiteValue& nodes, const Site& site) {
  const Box bounds = site.bounds_m();
  const Point size_m = bounds.high - bounds.low;
  if (size_m.x * size_m.y > kMaxAreaM2 || std::max(size_m.x, size_m.y) > kMaxSideM) {
    nodes.fail(fmt::format(
        "they span {:g} m by {:g} m, past the limit of {:g} m² and {:g} m a side; check that x and y are in "
        "metres, or split the site",
        size_m.x, size_m.y, kMaxAreaM2, kMaxSideM));
  }
}

void read_nodes(const SiteValue& list, Site& site) {
  const std::vector<SiteValue> items = list.items(kMaxNodes, "[{id: 1, x: 0, y: 0}, {id: 2, x: 4, y: 0}]");
  if (items.size() < 2) list.fail("a link needs two nodes; list each one as '- {id: 1, x: 0.0, y: 3.45}'");
  for (const SiteValue& item : items) {
    Node node;
    item.read_keys({required(integer("id", node.id, 1, kMaxNodes)),
                    required(number("x", node.position_m.x, -kMaxCoordinateM, kMaxCoordinateM)),
                    required(number("y", node.position_m.y, -kMaxCoordinateM, kMaxCoordinateM))});
    for (size_t index = 0; index < site.nodes.size(); ++index) {
      const Node& other = site.nodes[index];
      if (other.id == node.id) {
        item.fail(fmt::format("id {} is already used on line {}; give each node its own id", node.id,
                              items[index].line()));
      }
      if (distance(other.position_m, node.position_m) < kMinSpacingM) {
        item.fail(fmt::format("node {} is in the same place as node {} on line {}; correct its x and y",
                              node.id, other.id, items[index].line()));
      }
    }
    site.nodes.push_back(node);
  }
  std::sort(site.nodes.begin(), site.nodes.end(), [](const Node& a, const Node& b) { return a.id < b.id; });
  check_extent(list, site);
}

void read_channels(const SiteValue& list, std::vector<int>& channels) {
  for (const SiteValue& item : list.items(kMaxChannels, "[26, 16, 21, 11]")) {
    const int channel = item.integer(kFirstChannel, kFirstChannel + kMaxChannels - 1);
    if (std::count(channels.begin(), channels.end(), channel) > 0) {
      item.fail(fmt::format("channel {} is listed twice; list each one once, in hop order", channel));
    }
    channels.push_back(channel);
  }
}

Polygon read_polygon(const SiteValue& list) {
  Polygon polygon_m;
  for (const SiteValue& corner : list.items(kMaxListSize, "[[0, 0], [3, 0], [3, 4]]")) {
    const std::vector<SiteValue> pair = corner.items(kMaxListSize, "[3, 4] for each corner");
    if (pair.size() != 2) corner.fail("a corner is two numbers; write it as [x, y], with decimal points");
    polygon_m.push_back({pair[0].number(-kMaxCoordinateM, kMaxCoordinateM),
                         pair[1].number(-kMaxCoordinateM, kMaxCoordinateM)});
  }
  double spread_m2 = 0;
  for (size_t corner = 2; corner < polygon_m.size(); ++corner) {
    const Point a = polygon_m[corner - 1] - polygon_m[0];
    const Point b = polygon_m[corner] - polygon_m[0];
    spread_m2 += std::abs(a.x * b.y - a.y * b.x);
  }
  if (spread_m2 < 1e-9) list.fail("it encloses nothing; give at least three corners that are not in a line");
  return polygon_m;
}

void read_zones(const SiteValue& list, std::vector<Zone>& zones) {
  std::map<std::string, int> lines;
  for (const SiteValue& item :
       list.items(kMaxListSize, "[{name: hall, polygon: [[0, 0], [3, 0], [3, 4]]}]")) {
    Zone& zone = zones.emplace_back();
    item.read_keys({required(label("name", zone.name)),
                    required({"polygon", [&](const SiteValue& v) { zone.polygon_m = read_polygon(v); }}),
                    boolean("exclude", zone.exclude)});
    if (const auto [first, is_new] = lines.emplace(zone.name, item.line()); !is_new) {
      item.fail(fmt::format("the name {} is already used on line {}; give each zone its own name",
                            quote_text(zone.name), first->second));
    }
  }
}

void read_exits(const SiteValue& list, std::vector<Polygon>& exits_m) {
  for (const SiteValue& item : list.items(kMaxListSize, "[[[0, 0], [1, 0], [1, 1], [0, 1]]]")) {
    exits_m.push_back(read_polygon(item));
  }
}

void read_mqtt(const SiteValue& value, MqttSettings& mqtt, const std::string& folder) {
  value.read_keys({text("host", mqtt.host, is_given, "the broker's name or address"),
                   integer("port", mqtt.port, 1, 65535), text("username", mqtt.username),
                   text("password", mqtt.password), path("password_file", mqtt.password_file, folder),
                   boolean("tls", mqtt.tls), path("ca_file", mqtt.ca_file, folder),
                   topic("base_topic", mqtt.base_topic), topic("discovery_prefix", mqtt.discovery_prefix),
                   boolean("coordinates", mqtt.coordinates)});
  if (is_given(mqtt.password) && is_given(mqtt.password_file)) {
    value.fail("both 'password' and 'password_file' are given; keep one of them");
  }
}

void read_web(const SiteValue& value, WebSettings& web, const std::string& folder) {
  value.read_keys(
      {text("listen", web.listen, is_host_and_port, "an address and a port, as in 127.0.0.1:8080"),
       text("token", web.token), path("token_file", web.token_file, folder), texts("hosts", web.hosts)});
  if (is_given(web.token) && is_given(web.token_file)) {
    value.fail("both 'token' and 'token_file' are given; keep one of them");
  }
}

void read_methods(const SiteValue& value, Site& site) {
  std::map<std::string_view, std::vector<Key>> keys_by_section;
  for (const auto& entries : {site.filter_parameters.entries(), site.model_parameters.entries()}) {
    for (const ParameterEntry& entry : entries) {
      keys_by_section[entry.section].push_back(number(entry.key, *entry.value, entry.min, entry.max));
    }
  }
  std::vector<Key> sections;
  sections.reserve(keys_by_section.size());
  for (const auto& [name, keys] : keys_by_section) sections.push_back(section(name, keys));
  value.read_keys(sections);
}

Site read_site(const SiteValue& document, const std::string& folder) {
  Site site;
  NetworkSettings& network = site.network;
  TrackerSettings& tracker = site.tracker;
  PublishSettings& publish = site.publish;
  document.read_keys({
      required({"nodes", [&](const SiteValue& value) { read_nodes(value, site); }}),
      label("site", site.name),
      section("serial", {path("device", site.serial.device, folder),
                         integer("baud", site.serial.baud, 300, 4'000'000)}),
      section("network",
              {{"channels", [&](const SiteValue& value) { read_channels(value, network.channels); }},
               number("slot_ms", network.slot_ms, 0.1, 1000),
               integer("idle_slots", network.idle_slots, 0, 255),
               integer("id", network.id, 0, 65535),
               number("power_dbm", network.power_dbm, -30, 10)}),
      section("tracker", {label("filter", tracker.filter), path("model", tracker.model, folder),
                          integer("max_people", tracker.max_people, 1, 8),
                          number("sensitivity", tracker.sensitivity, 0.1, 10),
                          number("exit_timeout_s", tracker.exit_timeout_s, 0, 86'400),
                          number("still_timeout_s", tracker.still_timeout_s, 0, 604'800),
                          boolean("learn", tracker.learn)}),
      section("publish",
              {text("endpoint", publish.endpoint, is_endpoint, "an endpoint such as tcp://127.0.0.1:5556"),
               number("rate_hz", publish.rate_hz, 0, 1000),
               path("curve_key_file", publish.curve_key_file, folder),
               public_keys("curve_clients", publish.curve_clients, folder)}),
      {"zones", [&](const SiteValue& value) { read_zones(value, site.zones); }},
      section("occupancy", {number("margin_m", site.occupancy.margin_m, 0, 5),
                            number("dwell_s", site.occupancy.dwell_s, 0, 3600)}),
      {"exits", [&](const SiteValue& value) { read_exits(value, site.exits_m); }},
      {"mqtt", [&](const SiteValue& value) { read_mqtt(value, site.mqtt.emplace(), folder); }},
      {"web", [&](const SiteValue& value) { read_web(value, site.web.emplace(), folder); }},
      {"methods", [&](const SiteValue& value) { read_methods(value, site); }},
  });
  return site;
}

/// YAML would stop there without a word, and the settings after it would be lost.
void refuse_second_document(const std::string& text, const std::string& source_name) {
  bool started = false;
  bool ended = false;
  const LineHandler check = [&](std::string_view line, uint64_t number) {
    if (trim(line).starts_with('#') || line.starts_with('%')) return;
    if (line.starts_with("---") || line.starts_with("...")) {
      ended = started;
    } else if (ended) {
      throw Error("{}:{}: a second YAML document starts here; remove the '---' above", source_name, number);
    } else {
      started = started || line.find(':') != std::string_view::npos;
    }
  };
  LineSplitter lines;
  lines.feed(text, check);
  lines.finish(check);
}

}  // namespace

Site parse_site(std::string_view text, const std::string& source_name, const std::string& folder) {
  if (text.size() > kMaxSiteFileBytes) {
    throw Error("{} is larger than the limit of {} bytes for a site file", source_name, kMaxSiteFileBytes);
  }
  const std::string decoded = decode_text(text);
  if (trim(decoded).empty()) throw Error("{} is empty; 'rftrack init' writes a first site file", source_name);
  if (decoded.find('\0') != std::string::npos) {
    throw Error("{} is not text; check that it is the site file", source_name);
  }
  const auto read = [&](const std::string& yaml) {
    refuse_second_document(yaml, source_name);
    return read_site(SiteValue::parse(yaml, source_name), folder);
  };
  try {
    return read(decoded);
  } catch (const Error&) {
    // Only now, so that a file which is right as it stands is never changed.
    return read(repair_site_text(decoded));
  }
}

std::string site_folder(const std::string& path) {
  return std::filesystem::path(path).parent_path();
}

Site load_site(const std::string& path) {
  return parse_site(read_file(path, kMaxSiteFileBytes), path, site_folder(path));
}

}  // namespace rftrack
