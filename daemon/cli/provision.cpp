#include <algorithm>
#include <filesystem>
#include <memory>
#include <set>
#include <thread>

#include "base/files.h"
#include "base/logging.h"
#include "base/suggest.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "input/network_plan.h"
#include "service/provisioning/dongle_port.h"
#include "service/provisioning/dongle_settings.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

/// In the order of RftFraming.
const std::vector<std::string_view> kFramings = {"native", "spare", "plain"};

struct Options {
  std::string site;
  std::string device;
  std::optional<int> node;
  bool base = false;
  bool all = false;
  std::string framing;
  std::string image;

  bool writes() const { return node || base || all; }
};

void check(const Options& options) {
  if (options.node.has_value() + options.base + options.all > 1) {
    throw UsageError("give only one of --node, --base and --all");
  }
  if (options.writes() && options.site.empty())
    throw UsageError(
        "the settings come from a site file; add -c SITE, which 'rftrack setup --nodes N' makes");
  if (!options.framing.empty() && !options.base && !options.all) {
    throw UsageError("--framing is for the base station; use it with --base or --all");
  }
  if (!options.image.empty() && (!options.device.empty() || !(options.node || options.base))) {
    throw UsageError("--image holds one dongle's settings; use it with --node or --base, and no --device");
  }
  refuse_to_overwrite("--image", options.image, {options.site});
}

/// None if the option was left out.
std::optional<RftFraming> chosen_framing(const Options& options) {
  if (options.framing.empty()) return std::nullopt;
  const auto found = std::ranges::find(kFramings, options.framing);
  if (found == kFramings.end()) {
    throw UsageError("--framing: {} is not known; {}", quote_text(options.framing),
                     suggest(options.framing, kFramings));
  }
  return static_cast<RftFraming>(found - kFramings.begin());
}

/// Also checks that the firmware can do what the site asks, before any dongle is touched.
Site load_checked_site(const std::string& path) {
  Site site = with_unplaced(load_unfinished_site(path));
  if (site.nodes.empty()) {
    throw Error("{0} lists no nodes; say how many there are with 'rftrack setup -c {0} --nodes N'", path);
  }
  RftSettings settings;
  try {
    settings = dongle_settings(site, kBaseStation);
  } catch (const Error& error) {
    throw Error("{}: {}", path, error.what());
  }
  const double slot_ms = rft_get16(settings.slot_us) / 1000.0;
  if (slot_ms > site.network.slot_ms + 0.001) {
    log_warning("{} slots must each be longer than {} ms, so they get {}; set network.slot_ms to that in {}",
                settings.node_count, site.network.slot_ms, slot_ms, path);
  }
  return site;
}

/// Comes before the first dongle, as changing either later means fetching all of them again. It asks nothing,
/// so that scripts can call `provision`.
void announce_network(const Options& options, const Site& site) {
  const NetworkSettings& network = site.network;
  const std::string channels = join_numbers(planned_channels(network));
  if (network.avoid_channels.empty()) {
    log_warning(
        "the dongles will send on channels {} without listening first, which disturbs Zigbee and Thread "
        "there. "
        "If this home has either, stop now and list its channel under network.avoid_channels in {}",
        channels, options.site);
  } else {
    log_info("the dongles will send on channels {}, and leave {} to Zigbee and Thread", channels,
             join_numbers(network.avoid_channels));
  }
  if (options.all && planned_slots(site) == site.node_count()) {
    log_info(
        "no slot is spare, so adding a node later means provisioning all again; network.slots reserves some");
  }
}

std::string choose_device(const Options& options) {
  if (!options.device.empty()) return options.device;
  const std::vector<std::string> found = find_dongles();
  if (found.empty())
    throw Error("no dongle with rftrack's firmware is plugged in; plug one in, or give --device");
  if (found.size() == 1) return found.front();
  std::string list;
  for (const std::string& path : found) list += "\n  " + path;
  throw Error("{} dongles are plugged in; name one with --device:{}", found.size(), list);
}

void print(const std::string& text) {
  OutputFile out("-");
  out.write(text);
  out.close();
}

std::string describe(const RftReply& reply) {
  std::string text;
  const auto add = [&](std::string_view key, const auto& value) {
    text += fmt::format("{:<20}{}\n", fmt::format("{}:", key), value);
  };
  const RftSettings& settings = reply.status.settings;
  add("serial", serial_number(reply));
  add("firmware", fmt::format("{}.{}.{}", reply.release[0], reply.release[1], reply.release[2]));
  if (reply.status.state == RFT_STATE_NOT_PROVISIONED) {
    add("state", "not provisioned");
    return text;
  }
  add("state", reply.status.state == RFT_STATE_IN_STEP ? "in step" : "searching");
  add("role", settings.role == RFT_ROLE_BASE ? "base station" : role_name(settings.node_id));
  if (settings.role == RFT_ROLE_BASE && settings.framing < kFramings.size()) {
    add("framing", kFramings[settings.framing]);
  }
  for (const auto& [key, value] : network_fields(settings)) add(key, value);
  add("radio faults", rft_get32(reply.status.radio_faults));
  return text;
}

void require_match(const RftSettings& found, const Site& site, const std::string& site_path) {
  if (found.role == RFT_ROLE_NONE) throw Error("the dongle is not provisioned; add --node ID or --base");
  std::string differences;
  if (found.node_id != kBaseStation && site.node_index(found.node_id) < 0) {
    differences += fmt::format("\n  it has no node {}", found.node_id);
  }
  const auto held = network_fields(found);
  const auto wanted = network_fields(dongle_settings(site, found.node_id));
  for (size_t field = 0; field < held.size(); ++field) {
    if (held[field].value == wanted[field].value) continue;
    differences += fmt::format("\n  {} should be {}", wanted[field].key, wanted[field].value);
  }
  if (!differences.empty())
    throw Error("the dongle does not match {}; provision it again:{}", site_path, differences);
}

/// A base station keeps its framing unless another is asked for.
RftReply give_role(DonglePort& port, const RftReply& before, const Site& site, int node_id,
                   std::optional<RftFraming> framing) {
  RftSettings settings = dongle_settings(site, node_id, framing.value_or(RFT_FRAMING_NATIVE));
  if (node_id == kBaseStation && !framing) settings.framing = before.status.settings.framing;
  return port.write_settings(settings);
}

/// Gives each dongle that appears a role, until none is left. One that has an open role keeps it, so that
/// labels stay true when only the network's settings change.
void provision_all(const Options& options, const Site& site, std::optional<RftFraming> framing) {
  std::vector<int> open_roles;
  for (const Node& node : site.nodes) open_roles.push_back(node.id);
  open_roles.push_back(kBaseStation);
  std::set<std::string> done;
  std::set<std::string> complaints;

  const auto visit = [&](const std::string& path) {
    DonglePort port(path);
    const RftReply before = port.read_settings();
    if (done.contains(serial_number(before))) return;
    const RftSettings& held = before.status.settings;
    auto role = std::ranges::find(open_roles, held.node_id);
    if (held.role == RFT_ROLE_NONE || role == open_roles.end()) role = open_roles.begin();
    give_role(port, before, site, *role, framing);
    print(fmt::format("{} is {}\n", serial_number(before), role_name(*role)));
    done.insert(serial_number(before));
    open_roles.erase(role);
    complaints.clear();
    if (!open_roles.empty()) log_info("label it, and plug in the next; {} to go", open_roles.size());
  };

  log_info("plug in the {} dongles one at a time; Ctrl-C stops", open_roles.size());
  while (!open_roles.empty()) {
    for (const std::string& path : options.device.empty() ? find_dongles() : std::vector{options.device}) {
      try {
        if (!open_roles.empty() && std::filesystem::exists(path)) visit(path);
      } catch (const Error& error) {
        // A dongle that was pulled out while it was being asked needs no comment.
        if (std::filesystem::exists(path) && complaints.insert(error.what()).second)
          log_warning("{}", error.what());
      }
    }
    std::this_thread::sleep_for(100ms);
  }
  log_info("all done; plug the base station in again, so that it appears under its new name");
}

int provision(const Options& options) {
  check(options);
  const std::optional<RftFraming> framing = chosen_framing(options);
  const Site site = options.site.empty() ? Site{} : load_checked_site(options.site);
  const int node_id = options.node.value_or(kBaseStation);
  if (options.node && site.node_index(node_id) < 0 && node_id > site.network.slots) {
    throw Error("{} has no node {}; add it under nodes, or give another id", options.site, node_id);
  }

  if (options.writes()) announce_network(options, site);
  if (options.all) {
    provision_all(options, site, framing);
  } else if (!options.image.empty()) {
    OutputFile image(options.image);
    image.write(settings_image(dongle_settings(site, node_id, framing.value_or(RFT_FRAMING_NATIVE))));
    image.close();
    log_info("to flash {}: cc-tool -e -w rftrack-cc2531.hex -w {}:bin:{} -v", role_name(node_id),
             options.image, settings_image_address());
  } else {
    DonglePort port(choose_device(options));
    const RftReply before = port.read_settings();
    print(describe(options.writes() ? give_role(port, before, site, node_id, framing) : before));
    if (!options.writes() && !options.site.empty()) require_match(before.status.settings, site, options.site);
  }
  return 0;
}

Action declare(Command& command) {
  const auto options = std::make_shared<Options>();
  command.option("-c,--config", options->site, "The site file that the settings come from")
      .value_name("SITE");
  command
      .option("--device", options->device,
              "The dongle's port (default: the rftrack dongle that is plugged in)")
      .value_name("PATH");
  command.option("--node", options->node, "Make it this node").range(1, kMaxNodes).value_name("ID");
  command.flag("--base", options->base, "Make it the base station");
  command.flag("--all", options->all, "Do every node and then the base station, as each is plugged in");
  command
      .option("--framing", options->framing,
              "The base station's frames: native, or multi-Spin's spare (N + 7 bytes) or plain (N + 6)")
      .value_name("NAME");
  command.option("--image", options->image, "Write the settings to a file for cc-tool, not to a dongle")
      .value_name("FILE");
  command.footer(
      "First list the channels of your Zigbee and Thread networks under network.avoid_channels in SITE.\n"
      "Without --node, --base or --all it shows what the dongle holds, and checks that against SITE.\n\n"
      "Examples:\n  rftrack provision -c site.yaml --all\n  rftrack provision -c site.yaml --node 3\n"
      "  rftrack provision");
  return [options] { return provision(*options); };
}

const CommandRegistration registration("provision", "Give a dongle its id, role and channels", declare);

}  // namespace
}  // namespace rftrack
