#include <netdb.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>

#include "base/descriptor.h"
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
#include "outputs/zmq/pub_socket.h"
#include "service/serial_port.h"
#include "site/site_file.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

constexpr int kFewNodes = 8;

/// Runs a check of the daemon's own, and adds the file and key to its message.
void check_key(const std::string& path, std::string_view key, const std::function<void()>& check) {
  try {
    check();
  } catch (const Error& error) {
    if (std::string_view(error.what()).starts_with(key)) throw Error("{}: {}", path, error.what());
    throw Error("{}: {}: {}", path, key, error.what());
  }
}

void check_tracker(const std::string& path, const Site& site) {
  Knowledge known;
  check_key(path, "tracker.filter", [&] { check_filter_name(site.tracker.filter); });
  check_key(path, "tracker.model", [&] {
    if (site.tracker.model.empty() || !site.can_track()) return;
    auto model = std::make_shared<StoredModel>(load_model(site.tracker.model));
    if (const std::string changes = fit_to_site(*model, site); !changes.empty()) {
      log_warning("{}: the site has changed since the model was learned: {}", path, changes);
    }
    known.model = model;
  });
  check_key(path, "tracker", [&] { const Engine engine(site, known); });
}

void check_device(const std::string& path, const SerialSettings& serial) {
  check_key(path, "serial.baud", [&] { check_baud(serial.baud); });
  // A device that is missing may be plugged in later.
  std::error_code absent;
  if (serial.device.empty() ||
      (std::filesystem::exists(serial.device, absent) && !is_device(serial.device))) {
    throw Error(
        "{}: serial.device: {} is not a serial port; name the base station, such as /dev/rftrack or "
        "tcp://HOST:PORT",
        path, quote_text(serial.device));
  }
}

/// Binds without listening. An address that is in use passes, since a running daemon has it.
void check_web_address(const std::string& listen, const std::string& endpoint) {
  const web::ListenAddress address = web::parse_listen_address(listen);
  const std::string port = std::to_string(address.port);
  if (address.port != 0 && endpoint.ends_with(":" + port)) {
    throw Error("publish.endpoint has port {} too; give each its own", port);
  }
  const addrinfo wanted{.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (::getaddrinfo(address.ip.c_str(), port.c_str(), &wanted, &found) != 0) {
    throw Error("{} is not an address of this machine; give one such as 127.0.0.1:8080", listen);
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, ::freeaddrinfo);
  const Descriptor trial(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (trial && (::bind(trial.get(), found->ai_addr, found->ai_addrlen) == 0 || errno == EADDRINUSE)) return;
  throw Error("cannot listen at {}: {}; give an address of this machine, and a port above 1023", listen,
              errno_text());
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
  check_key(path, "publish.endpoint", [&] { check_endpoint(publish.endpoint, read_access(publish)); });
  if (site.web) {
    check_key(path, "web", [&] { const web::Guard guard(*site.web); });
    check_key(path, "web.listen", [&] { check_web_address(site.web->listen, publish.endpoint); });
  }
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
  if (const std::string unplaced = describe_unplaced(site); !unplaced.empty())
    log_warning("{}: {}", path, unplaced);
  if (!site.can_track()) return;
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

std::string summary_of(const Site& site) {
  const Point size_m = site.bounds_m().high - site.bounds_m().low;
  std::string text =
      fmt::format("{} over {:.1f} m by {:.1f} m", count_of(site.nodes.size(), "node"), size_m.x, size_m.y);
  if (site.nodes.empty()) text = "no node placed";
  if (!site.unplaced.empty()) text += fmt::format(", {} to place", count_of(site.unplaced.size(), "node"));
  if (site.has_several_floors()) text += " on " + count_of(site.storeys().size(), "floor");
  const std::vector<int>& channels = site.network.channels;
  text += ", " + (channels.empty() ? "channels from the data" : count_of(channels.size(), "channel"));
  text += ", " + count_of(site.zones.size(), "zone");
  if (const auto rooms = std::ranges::count_if(site.zones, &Zone::room))
    text += " (" + count_of(rooms, "room") + ")";
  if (!site.doors.empty()) text += ", " + count_of(site.doors.size(), "door");
  return text + ", filter " + site.tracker.filter;
}

int check(const std::string& path) {
  const Site site = load_unfinished_site(path);
  for (const std::string& warning : site.warnings) log_warning("{}", warning);
  warn_of_slips(path, site);
  for (const std::string& fault : site.plan_faults) log_error("{}", fault);
  check_device(path, site.serial);
  check_tracker(path, site);
  check_outputs(path, site);
  if (!site.plan_faults.empty()) return 1;
  fmt::print("{} is valid: {}\n", path, summary_of(site));
  return 0;
}

Action declare(Command& command) {
  const auto path = std::make_shared<std::string>();
  command.option("-c,--config", *path, "The site file").required().value_name("SITE");
  command.footer(
      "It also reads the model, keys and passwords that the file names, and tries its addresses for a "
      "moment. "
      "It opens no serial port, and connects to nothing.\n"
      "Example:\n  rftrack check -c site.yaml");
  return [path] { return check(*path); };
}

const CommandRegistration registration("check", "Test a site file before the daemon uses it", declare);

}  // namespace
}  // namespace rftrack
