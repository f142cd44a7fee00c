#include "site/site_file.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "site/site_file_keys.h"
#include "site/site_file_mqtt.h"
#include "site/site_file_network.h"
#include "site/site_file_plan.h"
#include "site/site_file_repair.h"
#include "site/tcp_address.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

using namespace site_keys;

Key texts(std::string_view name, std::vector<std::string>& field) {
  return {name, [&field](const SiteValue& list) {
            for (const SiteValue& item : list.items(kMaxListSize, "['a', 'b']")) field.push_back(item.text());
          }};
}

/// CURVE keys, or the files that hold them.
Key public_keys(std::string_view name, std::optional<std::vector<std::string>>& field,
                const std::string& folder) {
  return {name, [name, &field, &folder](const SiteValue& list) {
            constexpr size_t kKeyLength = 40;
            texts(name, field.emplace()).read(list);
            for (std::string& entry : *field) {
              if (entry.size() != kKeyLength) entry = std::filesystem::path(folder) / entry;
            }
          }};
}

/// A path, or tcp://HOST:PORT.
Key device(std::string_view name, std::string& field, const std::string& folder) {
  return {name, [name, &field, &folder](const SiteValue& value) {
            field = value.text();
            if (!is_url(field)) return path(name, field, folder).read(value);
            try {
              parse_tcp_address(field);
            } catch (const Error& error) {
              value.fail(error.what());
            }
          }};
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

void read_web(const SiteValue& value, WebSettings& web, const std::string& folder) {
  value.read_keys(
      {text("listen", web.listen, is_host_and_port, "an address and a port, as in 127.0.0.1:8080"),
       text("token", web.token), path("token_file", web.token_file, folder), texts("hosts", web.hosts),
       texts("frame_ancestors", web.frame_ancestors)});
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
  PlanReader plan(site);
  NetworkReader network(site);
  TrackerSettings& tracker = site.tracker;
  PublishSettings& publish = site.publish;
  document.read_keys({
      required({"nodes", [&](const SiteValue& value) { plan.read_nodes(value); }}),
      label("site", site.name),
      section("serial", {device("device", site.serial.device, folder),
                         integer("baud", site.serial.baud, 300, 4'000'000)}),
      {"network", [&](const SiteValue& value) { network.read(value); }},
      section("tracker", {label("filter", tracker.filter), path("model", tracker.model, folder),
                          integer("max_people", tracker.max_people, 1, 8),
                          number("sensitivity", tracker.sensitivity, 0.1, 10),
                          number("exit_timeout_s", tracker.exit_timeout_s, 0, 86'400),
                          number("still_timeout_s", tracker.still_timeout_s, 0, 604'800),
                          boolean("learn", tracker.learn), boolean("pets", tracker.pets)}),
      section("publish",
              {text("endpoint", publish.endpoint, is_endpoint, "an endpoint such as tcp://127.0.0.1:5556"),
               number("rate_hz", publish.rate_hz, 0, 1000),
               path("curve_key_file", publish.curve_key_file, folder),
               public_keys("curve_clients", publish.curve_clients, folder)}),
      {"floors", [&](const SiteValue& value) { plan.read_floors(value); }},
      {"zones", [&](const SiteValue& value) { plan.read_zones(value); }},
      {"doors", [&](const SiteValue& value) { plan.read_doors(value); }},
      section("occupancy", {number("margin_m", site.occupancy.margin_m, 0, 5),
                            number("dwell_s", site.occupancy.dwell_s, 0, 3600)}),
      {"exits", [&](const SiteValue& value) { plan.read_exits(value); }},
      {"mqtt", [&](const SiteValue& value) { site.mqtt = read_mqtt(value, folder); }},
      {"web", [&](const SiteValue& value) { read_web(value, site.web.emplace(), folder); }},
      section("history",
              {boolean("timeline", site.history.timeline), boolean("report", site.history.report)}),
      section("layout", {boolean("check", site.checks_layout)}),
      {"methods", [&](const SiteValue& value) { read_methods(value, site); }},
  });
  plan.check();
  network.check();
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
  if (trim(decoded).empty())
    throw Error("{} is empty; 'rftrack setup' writes a first site file", source_name);
  if (decoded.find('\0') != std::string::npos) {
    throw Error("{} is not text; check that it is the site file", source_name);
  }
  const auto read = [&](const std::string& yaml) {
    refuse_second_document(yaml, source_name);
    Site site = read_site(SiteValue::parse(yaml, source_name), folder);
    site.stand_in_ids = find_stand_ins(site.nodes, yaml);
    return site;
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

Site load_unfinished_site(const std::string& path) {
  return parse_site(read_file(path, kMaxSiteFileBytes), path, site_folder(path));
}

Site load_site(const std::string& path) {
  Site site = load_unfinished_site(path);
  require_places(site, path);
  return site;
}

}  // namespace rftrack
