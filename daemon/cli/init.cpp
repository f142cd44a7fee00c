#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <numbers>

#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/capture_or_device.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "input/survey.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

struct InitOptions {
  std::string capture;
  std::string device;
  std::string out;
  std::string columns;
  std::optional<int> baud;
  double listen_s = 5;
};

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "'";
  for (const char letter : text) quoted.append(letter == '\'' ? 2 : 1, letter);
  return quoted + "'";
}

/// `columns` are those that the user gave, if any.
std::string network_lines(const InputSummary& summary, const std::string& columns) {
  if (summary.base_station && summary.base_station->provisioned) {
    const NetworkSettings& network = summary.base_station->network;
    return fmt::format(
        "  channels: [{}]  # in hop order\n  slots: {}  # delete the node of any that is spare\n"
        "  slot_ms: {}\n  idle_slots: {}\n  id: {}\n  power_dbm: {}\n",
        join_numbers(network.channels), summary.base_station->slots, network.slot_ms, network.idle_slots,
        network.id, network.power_dbm);
  }
  const NetworkSettings usual;
  if (summary.links) {
    return fmt::format("{}  slot_ms: {}  # spaces the lines of a log that has no times\n",
                       columns.empty() ? "" : fmt::format("  columns: {}\n", yaml_quoted(columns)),
                       usual.slot_ms);
  }
  if (summary.clocked_slot_ms) {
    return fmt::format("  channels: [{}]\n  slot_ms: {:.4g}  # by the log's clock\n",
                       join_numbers(summary.channels), std::clamp(*summary.clocked_slot_ms, 0.1, 1000.0));
  }
  return fmt::format(
      "{}  # This firmware does not report its timing. These are the usual values.\n"
      "  slot_ms: {}\n  idle_slots: {}\n",
      summary.hop_order_known
          ? fmt::format("  channels: [{}]  # in hop order\n", join_numbers(summary.channels))
          : "",
      usual.slot_ms, usual.idle_slots);
}

/// Stand-in positions on a circle, so that the file is valid and the page has something to drag.
std::string node_lines(const SurveyReport& report, int count, const std::vector<std::string>& names) {
  constexpr double kRadiusM = 3;
  std::string lines;
  for (int node = 0; node < count; ++node) {
    const double angle = 2 * std::numbers::pi * node / count;
    const bool heard = node < static_cast<int>(report.nodes.size()) && !report.nodes[node].dead;
    const std::string name = node < std::ssize(names) ? ", name: " + yaml_quoted(names[node]) : "";
    lines +=
        fmt::format("  - {{id: {}, x: {:.2f}, y: {:.2f}{}}}{}\n", node + 1, kRadiusM * (1 + std::cos(angle)),
                    kRadiusM * (1 + std::sin(angle)), name, heard ? "" : "  # not heard");
  }
  return lines;
}

std::string site_text(const std::string& device, std::optional<int> baud, const std::string& network,
                      const std::string& nodes) {
  return fmt::format(
      "# An rftrack site. 'rftrack check -c FILE' tests it. Lengths are metres.\n"
      "site: home\n"
      "\n"
      "serial:\n"
      "  device: {}\n{}"
      "\n"
      "network:\n"
      "{}"
      "\n"
      "# These positions are stand-ins. Measure each node from one corner of the home, or turn on\n"
      "# the page below and drag it into place.\n"
      "nodes:\n"
      "{}"
      "\n"
      "# zones:\n"
      "#   - {{name: kitchen, polygon: [[0, 0], [3, 0], [3, 4], [0, 4]]}}\n"
      "\n"
      "# web: {{listen: '127.0.0.1:8080'}}\n"
      "# mqtt: {{host: 127.0.0.1, port: 1883}}\n",
      yaml_quoted(device), baud ? fmt::format("  baud: {}\n", *baud) : "", network, nodes);
}

int init(const InitOptions& options) {
  if (!options.capture.empty() && !options.device.empty()) {
    throw UsageError("give a capture or --device, not both");
  }
  const bool to_file = !options.out.empty() && options.out != "-";
  if (std::error_code absent; to_file && std::filesystem::exists(options.out, absent)) {
    throw Error("{} exists, and init never overwrites; move it away or choose another name", options.out);
  }
  Site no_site = load_site_with_columns("", options.columns);
  no_site.serial.baud = options.baud.value_or(no_site.serial.baud);
  std::string source = options.capture + options.device;
  if (source.empty()) source = no_site.serial.device;
  if (std::error_code absent;
      options.capture.empty() && !is_url(source) && !std::filesystem::exists(source, absent)) {
    throw Error("{} does not exist; plug in the base station, or name it with --device", source);
  }
  const std::string device = is_url(source)           ? source
                             : is_live_source(source) ? std::filesystem::absolute(source).string()
                                                      : no_site.serial.device;

  Survey survey(no_site);
  const InputSummary summary =
      read_capture_or_device(source, no_site, options.listen_s, [&](const Column& c) { survey.add(c); });
  for (const std::string& warning : input_warnings(summary, no_site)) log_warning("{}: {}", source, warning);
  const SurveyReport report = survey.report(summary);
  // Our firmware is told how many nodes there are. Others are often built with slots to spare.
  const int count = summary.base_station ? std::min(summary.base_station->slots, kMaxNodes)
                                         : static_cast<int>(report.nodes.size());
  if (count < 2) throw Error("{}: no two nodes heard each other; check that they have power", source);

  const std::vector<std::string> names =
      summary.links ? summary.links->node_names : std::vector<std::string>();
  const std::string text = site_text(device, options.baud, network_lines(summary, no_site.network.columns),
                                     node_lines(report, count, names));
  if (!to_file) {
    fmt::print("{}", text);
    return 0;
  }
  write_new_file(options.out, text);
  log_info("wrote {} with {}; now give each one its real x and y", options.out, count_of(count, "node"));
  return 0;
}

Action declare(Command& command) {
  const auto options = std::make_shared<InitOptions>();
  command.option("CAPTURE", options->capture, "Read this capture instead of a base station")
      .value_name("FILE");
  command
      .option("--device", options->device,
              "The base station's port or tcp://HOST:PORT (default /dev/rftrack)")
      .value_name("PATH");
  command.option("-o,--out", options->out, "A new file to write (default: standard output)")
      .value_name("SITE");
  command.option("--seconds", options->listen_s, "How long to listen (default 5)")
      .range(0.1, 3600)
      .value_name("S");
  command.option("--baud", options->baud, "The port's speed (default 38400)").range(300, 4e6).value_name("N");
  declare_columns_option(command, options->columns);
  command.footer(
      "It finds the nodes and channels, and never overwrites a file.\n"
      "Example:\n  rftrack init --out site.yaml");
  return [options] { return init(*options); };
}

const CommandRegistration registration("init", "Write a first site file from a base station or a capture",
                                       declare);

}  // namespace
}  // namespace rftrack
