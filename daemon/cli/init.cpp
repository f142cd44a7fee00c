#include <filesystem>
#include <memory>

#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/capture_or_device.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/found_network.h"
#include "site/tcp_address.h"
#include "site/unplaced.h"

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

/// With stand-in positions, so that a capture can be replayed at once.
std::string node_lines(const std::vector<FoundNetwork::Node>& nodes) {
  std::string lines;
  for (const auto& [id, name_entry, heard] : nodes) {
    const auto [x, y] = stand_in_m(id, static_cast<int>(nodes.size()));
    lines += fmt::format("  - {{id: {}, x: {:.2f}, y: {:.2f}{}}}{}\n", id, x, y, name_entry,
                         heard ? "" : "  # not heard");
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
      "{} The daemon does not track with them. Measure each\n"
      "# node from one corner of the home, or turn on the page below and drag it into place.\n"
      "nodes:\n"
      "{}"
      "\n"
      "# zones:\n"
      "#   - {{name: kitchen, polygon: [[0, 0], [3, 0], [3, 4], [0, 4]]}}\n"
      "\n"
      "# web: {{listen: '127.0.0.1:8080'}}\n"
      "# mqtt: {{host: 127.0.0.1, port: 1883}}\n",
      yaml_quoted(device), baud ? fmt::format("  baud: {}\n", *baud) : "", network, kStandInRemark, nodes);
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

  const FoundNetwork found = find_network(source, no_site, options.listen_s);
  const std::string text = site_text(device, options.baud, found.network_lines, node_lines(found.nodes));
  if (!to_file) {
    fmt::print("{}", text);
    return 0;
  }
  write_new_file(options.out, text);
  log_info("wrote {} with {}; now give each one its real x and y", options.out,
           count_of(found.nodes.size(), "node"));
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
      "It finds the nodes and channels, and never overwrites a file. To finish on the page, use 'setup'.\n"
      "Example:\n  rftrack init --out site.yaml");
  return [options] { return init(*options); };
}

const CommandRegistration registration("init", "Write a first site file from a base station or a capture",
                                       declare);

}  // namespace
}  // namespace rftrack
