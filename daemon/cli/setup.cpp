#include <spawn.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <memory>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/found_network.h"
#include "cli/page_address.h"
#include "engine/site_source.h"
#include "outputs/web/edit/items.h"
#include "outputs/web/guard.h"
#include "service/provisioning/dongle_settings.h"
#include "site/site_file.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

namespace fs = std::filesystem;

constexpr const char* kServiceSite = "/etc/rftrack/site.yaml";
constexpr const char* kTokenFile = "web-token";
constexpr const char* kUsualZigbeeChannels = "11, 15, 20, 25";
constexpr int kPrivateMode = 0640;

struct Options {
  std::string site;
  std::string device;
  std::optional<int> nodes;
  std::optional<int> spare;
  std::string avoided;
  std::string host;
  std::optional<int> port;
  bool lan = false;
  bool run = false;
  double listen_s = 5;
};

bool is_there(const fs::path& path) {
  std::error_code absent;
  return fs::exists(path, absent);
}

std::string avoided_channels(const std::string& list) {
  if (list.empty()) return kUsualZigbeeChannels;
  if (lower_case(list) == "none") return "";
  std::vector<int> channels;
  for (const std::string& word : split_fields(list, detect_separator(list))) {
    const double channel = parse_number(word).value_or(0);
    if (channel < kFirstChannel || channel >= kFirstChannel + kMaxChannels || channel != std::floor(channel))
      throw UsageError("--avoid-channels: {} is not a channel from 11 to 26, nor 'none'", quote_text(word));
    channels.push_back(static_cast<int>(channel));
  }
  return join_numbers(channels);
}

/// The network that `provision` will give to dongles that have none yet.
FoundNetwork plan_network(const Options& options) {
  FoundNetwork planned;
  for (int id = 1; id <= options.nodes.value_or(0); ++id) planned.nodes.push_back({id});
  planned.network_lines =
      fmt::format("  avoid_channels: [{}]  # left to Zigbee and Thread\n", avoided_channels(options.avoided));
  if (!options.nodes) return planned;
  const Site site{.network = {.slots = *options.nodes + options.spare.value_or(0)}};
  if (site.network.slots > kMaxNodes) throw UsageError("--nodes and --spare add up to over {}", kMaxNodes);
  planned.network_lines += fmt::format("  slots: {}\n  slot_ms: {}\n", site.network.slots,
                                       rft_get16(dongle_settings(site, kBaseStation).slot_us) / 1000.0);
  return planned;
}

/// A count says what the dongles will be. Without one, a base station that is plugged in says what they are.
FoundNetwork choose_network(const Options& options, const std::string& device) {
  if (options.nodes || !(is_url(device) || is_there(device))) return plan_network(options);
  try {
    return find_network(device, Site(), options.listen_s);
  } catch (const Error& error) {
    log_warning("{} (going on: nodes will show on the page once they are heard)", error.what());
    return plan_network(options);
  }
}

std::string node_list(const FoundNetwork& network) {
  std::string lines = network.nodes.empty() ? " []" : "";
  for (const FoundNetwork::Node& node : network.nodes)
    lines += fmt::format("\n  - {{id: {}{}}}", node.id, node.name_entry);
  return lines;
}

std::string new_site_text(const Options& options) {
  const std::string device = options.device.empty()   ? SerialSettings().device
                             : is_url(options.device) ? options.device
                                                      : fs::absolute(options.device).string();
  const FoundNetwork network = choose_network(options, device);
  return fmt::format(
      "# An rftrack site. The page edits this file, and keeps your comments. Lengths are metres.\n"
      "site: home\n\n"
      "serial:\n  device: {}\n\n"
      "network:\n{}\n"
      "web:\n  listen: '{}'\n\n"
      "# A node without x and y has no place yet.\n"
      "nodes:{}\n",
      yaml_quoted(device), network.network_lines, WebSettings().listen, node_list(network));
}

/// Only a site without nodes can be given a count, since dongles may have been numbered by any other.
void add_nodes(web::YamlText& yaml, const Options& options, const Site& site) {
  if (!site.listed_nodes().empty()) {
    throw Error(
        "{} lists its nodes already; add or remove some on the page, or move the file away to start again",
        options.site);
  }
  const FoundNetwork network = plan_network(options);
  const NetworkSettings planned =
      parse_site("network:\n" + network.network_lines + "nodes:" + node_list(network), "setup").network;
  std::vector<std::string> entries;
  entries.reserve(network.nodes.size());
  for (const FoundNetwork::Node& node : network.nodes) entries.push_back(fmt::format("{{id: {}}}", node.id));
  yaml.append(web::child(yaml.root(), "nodes"), entries);
  yaml.commit();
  web::set_key(yaml, "network", "slots", std::to_string(planned.slots));
  web::set_key(yaml, "network", "slot_ms", fmt::format("{}", planned.slot_ms));
  if (!options.avoided.empty())
    web::set_key(yaml, "network", "avoid_channels", "[" + join_numbers(planned.avoid_channels) + "]");
}

void turn_page_on(web::YamlText& yaml, const Options& options, const Site& site) {
  const WebSettings web = site.web.value_or(WebSettings());
  const web::ListenAddress before = web::parse_listen_address(web.listen);
  const std::string address =
      options.lan && before.loopback ? "0.0.0.0" : web.listen.substr(0, web.listen.rfind(':'));
  const std::string listen = fmt::format("{}:{}", address, options.port.value_or(before.port));
  if (!site.web || listen != web.listen) web::set_key(yaml, "web", "listen", web::in_quotes(listen));
  if (options.lan && web.token.empty() && web.token_file.empty())
    web::set_key(yaml, "web", "token_file", kTokenFile);
  if (options.host.empty()) return;
  std::string hosts = web::in_quotes(options.host);
  for (const std::string& other : web.hosts)
    hosts += other == options.host ? "" : ", " + web::in_quotes(other);
  web::set_key(yaml, "web", "hosts", "[" + hosts + "]");
}

void make_token_unless_there(const std::string& path) {
  if (path.empty() || is_there(path)) return;
  std::array<uint8_t, 16> bytes{};
  if (::getrandom(bytes.data(), bytes.size(), 0) != std::ssize(bytes))
    throw Error("cannot make a token: {}", errno_text());
  std::string token;
  for (const uint8_t byte : bytes) token += fmt::format("{:02x}", byte);
  write_new_file(path, token + '\n', kPrivateMode);
}

/// Nothing is written until the whole text is known to be right.
Site write_site(const Options& options) {
  const SiteSource source(options.site, [](Site&) {});
  const bool is_new = !is_there(options.site);
  if (!is_new && !options.device.empty())
    throw Error("{} exists, so --device would not be used; change serial.device there instead", options.site);
  const LoadedSite before = is_new ? source.parse(new_site_text(options)) : source.load();
  const LoadedSite after = source.parse(web::edit_site_text(before.text, [&](web::YamlText& yaml) {
    if (!is_new && options.nodes) add_nodes(yaml, options, before.site);
    turn_page_on(yaml, options, before.site);
  }));
  if (const std::string folder = site_folder(options.site); is_new && !folder.empty()) {
    std::error_code reported_by_the_write;
    fs::create_directories(folder, reported_by_the_write);
  }
  make_token_unless_there(after.site.web.value_or(WebSettings()).token_file);
  if (is_new) {
    write_new_file(options.site, after.text, kPrivateMode);
  } else {
    source.save(after.text, before.text, "");
  }
  log_info("{} {}", is_new ? "wrote" : after.text == before.text ? "keeping" : "changed", options.site);
  return after.site;
}

/// `words` ends with a null.
char* const* as_arguments(const std::vector<const char*>& words) {
  return const_cast<char* const*>(words.data());
}

bool start_service() {
  const std::vector<const char*> words{"systemctl", "reload-or-restart", "rftrack.service", nullptr};
  pid_t child = 0;
  int status = 0;
  return is_there("/run/systemd/system") &&
         ::posix_spawnp(&child, words.front(), nullptr, nullptr, as_arguments(words), environ) == 0 &&
         ::waitpid(child, &status, 0) == child && status == 0;
}

std::string state_directory_beside(const std::string& site_path) {
  return fs::path(site_folder(site_path)) / "state";
}

void print_next_steps(const Options& options, const Site& site) {
  const bool is_service = options.site == kServiceSite && !options.run;
  const char* sudo = is_service ? "sudo " : "";
  if (options.nodes) {
    const std::vector<int>& avoided = site.network.avoid_channels;
    fmt::print("Number the dongles. {}\n  {}rftrack provision -c {} --all\n\n",
               avoided.empty()
                   ? "They will use every channel, which disturbs any Zigbee or Thread network."
                   : "They will leave channels " + join_numbers(avoided) + " to Zigbee and Thread.",
               sudo, options.site);
  } else if (site.listed_nodes().empty()) {
    fmt::print(
        "No nodes were heard. If the dongles have no numbers yet, say how many nodes there are:\n"
        "  {}rftrack setup -c {} --nodes N\n\n",
        sudo, options.site);
  }
  if (is_service && !start_service()) fmt::print("Start the daemon:\n  sudo systemctl restart rftrack\n\n");
  if (!is_service && !options.run) {
    fmt::print("Start the daemon, or reload it if it runs:\n  rftrack run -c {} --state-dir {}\n\n",
               options.site, state_directory_beside(options.site));
  }
  const WebSettings web = site.web.value_or(WebSettings());
  const std::string address = page_address(web);
  if (web::parse_listen_address(web.listen).loopback) {
    fmt::print("Finish on the page. To reach it from a phone, run setup again with --lan.\n  {}\n", address);
  } else {
    fmt::print("Finish on the page. Whoever has this address can see where people are.\n  {}\n\n{}", address,
               qr_code(address, ::isatty(STDOUT_FILENO) != 0));
  }
}

int setup(Options options) {
  if (!options.nodes && (options.spare || !options.avoided.empty()))
    throw UsageError(
        "--spare and --avoid-channels are for dongles that are yet to be numbered; add --nodes N");
  if (!options.host.empty() && !options.lan) throw UsageError("--host is for the home network; add --lan");
  if (options.site.empty()) options.site = is_there(site_folder(kServiceSite)) ? kServiceSite : "site.yaml";
  if (options.site == kServiceSite && ::access(site_folder(kServiceSite).c_str(), W_OK) != 0 &&
      errno == EACCES)
    throw Error("the service's site file is {}; use sudo, or name another file with -c", kServiceSite);
  print_next_steps(options, write_site(options));
  if (!options.run) return 0;

  std::fflush(stdout);
  const std::string state = state_directory_beside(options.site);
  const std::string program = fs::read_symlink("/proc/self/exe");
  ::execv(program.c_str(), as_arguments({"rftrack", "run", "-c", options.site.c_str(), "--state-dir",
                                         state.c_str(), nullptr}));
  throw Error("cannot start the daemon: {}", errno_text());
}

Action declare(Command& command) {
  const auto options = std::make_shared<Options>();
  command
      .option("-c,--config", options->site,
              "The site file (default: the service's if it is installed, else site.yaml)")
      .value_name("SITE");
  command.flag("--lan", options->lan,
               "Serve the page to the home network: makes a token and shows a QR code");
  command
      .option("--host", options->host, "With --lan: the name or address by which a phone finds this machine")
      .value_name("NAME");
  command.option("--port", options->port, "The page's port (default 8080)")
      .range(1, UINT16_MAX)
      .value_name("N");
  command
      .option("--nodes", options->nodes, "How many nodes there will be, for dongles that have no numbers yet")
      .range(2, kMaxNodes)
      .value_name("N");
  command
      .option("--spare", options->spare, "With --nodes: slots to keep for nodes that you may add (default 0)")
      .range(0, kMaxNodes)
      .value_name("N");
  command
      .option("--avoid-channels", options->avoided,
              "With --nodes: those of Zigbee and Thread, or none (default 11,15,20,25)")
      .value_name("LIST");
  command
      .option("--device", options->device,
              "The base station's port or tcp://HOST:PORT (default /dev/rftrack)")
      .value_name("PATH");
  command.option("--seconds", options->listen_s, "Without --nodes: how long to listen to it (default 5)")
      .range(0.1, 3600)
      .value_name("S");
  command.flag("--run", options->run, "Then run the daemon here, with its state beside the site file");
  command.footer(
      "It starts the service, if the site file is the service's. Of a site that exists, it only turns the "
      "page on "
      "and shows its address.\n\n"
      "Examples:\n  sudo rftrack setup --lan --nodes 20\n  rftrack setup -c site.yaml --device /dev/ttyACM0 "
      "--run");
  return [options] { return setup(*options); };
}

const CommandRegistration registration("setup", "Make a first site, to be finished on the page", declare);

}  // namespace
}  // namespace rftrack
