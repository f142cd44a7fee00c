#include <algorithm>
#include <memory>

#include "base/error.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/command.h"
#include "engine/engine.h"
#include "engine/filter_names.h"
#include "estimate/model_file.h"
#include "outputs/mqtt/mqtt_output.h"
#include "outputs/web/guard.h"
#include "outputs/zmq/curve_key.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

constexpr int kFewNodes = 8;

/// Runs a check of the daemon's own, and adds the file and key to its message.
void check_key(const std::string& path, std::string_view key, const std::function<void()>& check) {
  try {
    check();
  } catch (const Error& error) {
    throw Error("{}: {}: {}", path, key, error.what());
  }
}

void check_tracker(const std::string& path, const Site& site) {
  Knowledge known;
  check_key(path, "tracker.filter", [&] { check_filter_name(site.tracker.filter); });
  check_key(path, "tracker.model", [&] {
    if (site.tracker.model.empty()) return;
    auto model = std::make_shared<StoredModel>(load_model(site.tracker.model));
    if (const std::string changes = fit_to_site(*model, site); !changes.empty()) {
      log_warning("{}: the site has changed since the model was learned: {}", path, changes);
    }
    known.model = model;
  });
  check_key(path, "tracker", [&] { const Engine engine(site, known); });
}

void check_outputs(const std::string& path, const Site& site) {
  const PublishSettings& publish = site.publish;
  if (!publish.curve_key_file.empty()) {
    check_key(path, "publish.curve_key_file", [&] { load_secret_key(publish.curve_key_file); });
  }
  for (const std::string& client : publish.curve_clients.value_or(std::vector<std::string>())) {
    check_key(path, "publish.curve_clients", [&] {
      if (publish.curve_key_file.empty()) throw Error("it needs publish.curve_key_file; see 'rftrack keys'");
      load_public_key(client);
    });
  }
  if (site.web) check_key(path, "web", [&] { const web::Guard guard(*site.web); });
  if (site.mqtt) check_key(path, "mqtt", [&] { check_mqtt_settings(*site.mqtt); });
}

bool lies_outside(const Polygon& polygon_m, const Box& box_m) {
  const auto all = [&](auto test) { return std::all_of(polygon_m.begin(), polygon_m.end(), test); };
  return all([&](Point at) { return at.x < box_m.low.x; }) ||
         all([&](Point at) { return at.x > box_m.high.x; }) ||
         all([&](Point at) { return at.y < box_m.low.y; }) ||
         all([&](Point at) { return at.y > box_m.high.y; });
}

/// What is allowed, but probably not meant.
void warn_of_slips(const std::string& path, const Site& site) {
  const Box bounds_m = site.bounds_m();
  const Point size_m = bounds_m.high - bounds_m.low;
  if (site.node_count() < kFewNodes) {
    log_warning("{}: {} nodes make few links; 'rftrack plan' shows what accuracy to expect", path,
                site.node_count());
  }
  if (std::min(size_m.x, size_m.y) < 0.5) {
    log_warning("{}: the nodes lie almost in a line; spread them round the area", path);
  }
  for (const Zone& zone : site.zones) {
    if (!lies_outside(zone.polygon_m, bounds_m)) continue;
    log_warning("{}: zone {} lies outside the nodes, where nobody is tracked", path, quote_text(zone.name));
  }
  if (site.serial.device.starts_with("/dev/ttyACM")) {
    log_warning("{}: {} can change on a replug; use /dev/rftrack or a /dev/serial/by-id/ path", path,
                site.serial.device);
  }
}

int check(const std::string& path) {
  const Site site = load_site(path);
  check_tracker(path, site);
  check_outputs(path, site);
  warn_of_slips(path, site);
  const Point size_m = site.bounds_m().high - site.bounds_m().low;
  const size_t channel_count = site.network.channels.size();
  fmt::print("{} is valid: {} over {:.1f} m by {:.1f} m, {}, {}, filter {}\n", path,
             count_of(site.nodes.size(), "node"), size_m.x, size_m.y,
             channel_count == 0 ? "channels from the data" : count_of(channel_count, "channel"),
             count_of(site.zones.size(), "zone"), site.tracker.filter);
  return 0;
}

Action declare(Command& command) {
  const auto path = std::make_shared<std::string>();
  command.option("-c,--config", *path, "The site file").required().value_name("SITE");
  command.footer(
      "It also reads the model, keys and passwords that the file names, but opens no port and no socket.\n"
      "Example:\n  rftrack check -c site.yaml");
  return [path] { return check(*path); };
}

const CommandRegistration registration("check", "Test a site file before the daemon uses it", declare);

}  // namespace
}  // namespace rftrack
