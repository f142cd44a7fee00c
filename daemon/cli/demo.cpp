#include <nlohmann/json.hpp>

#include <cstdlib>
#include <filesystem>
#include <memory>
#include <thread>

#include "analysis/simulation/station.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/service_setup.h"
#include "engine/cadence.h"
#include "outputs/zmq/subscriber.h"
#include "service/daemon.h"
#include "service/pseudo_terminal.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

constexpr const char* kFlat = R"(# The simulated flat of 'rftrack demo'.
site: demo
network: {channels: [26, 16, 21, 11, 24, 14, 19, 23]}
nodes:
  - {id: 1, x: 0, y: 0}
  - {id: 2, x: 2.4, y: 0}
  - {id: 3, x: 4.6, y: 0}
  - {id: 4, x: 7, y: 0}
  - {id: 5, x: 9, y: 0}
  - {id: 6, x: 9, y: 2.2}
  - {id: 7, x: 9, y: 4.7}
  - {id: 8, x: 9, y: 7}
  - {id: 9, x: 6.7, y: 7}
  - {id: 10, x: 4.3, y: 7}
  - {id: 11, x: 2.1, y: 7}
  - {id: 12, x: 0, y: 7}
  - {id: 13, x: 0, y: 4.8}
  - {id: 14, x: 0, y: 2.3}
  - {id: 15, x: 2.2, y: 4}
  - {id: 16, x: 5.5, y: 4}
  - {id: 17, x: 5.5, y: 1.8}
  - {id: 18, x: 7.4, y: 3}
zones:
  - {name: living room, room: true, polygon: [[0, 0], [5.5, 0], [5.5, 4], [0, 4]]}
  - {name: kitchen, room: true, polygon: [[0, 4], [5.5, 4], [5.5, 7], [0, 7]]}
  - {name: hall, room: true, polygon: [[5.5, 0], [9, 0], [9, 3], [5.5, 3]]}
  - {name: bedroom, room: true, polygon: [[5.5, 3], [9, 3], [9, 7], [5.5, 7]]}
doors:
  - {x: 8, y: 0}
  - {x: 5.5, y: 0.9}
  - {x: 6.4, y: 3}
  - {x: 3.8, y: 4, width: 1.8}
exits:
  - [[7.5, 0], [8.5, 0], [8.5, 1], [7.5, 1]]
)";

constexpr double kLongestS = 86400;
constexpr double kHeadStartS = 13;  ///< Of the empty home, played at once so that someone soon walks in.

struct Options {
  std::optional<double> seconds;
  double speed = 1;
  int floors = 1;
  ScenarioOptions scenario;
  std::string endpoint;
  std::string web_address;
};

class TemporaryDirectory {
 public:
  TemporaryDirectory() : path_(std::filesystem::temp_directory_path() / "rftrack-demo-XXXXXX") {
    if (::mkdtemp(path_.data()) == nullptr) throw_file_error("create", path_, errno);
  }
  ~TemporaryDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// If the usual port is taken, `free_port` changes the site, and those that are loaded later, to ask for any
/// other.
OutputFactory with_fallback(OutputFactory make, std::function<void(Site&)> free_port) {
  return [make = std::move(make), free_port = std::move(free_port)](auto& io, Site site, Control& control) {
    try {
      return make(io, site, control);
    } catch (const Error&) {
      free_port(site);
      return make(io, site, control);
    }
  };
}

void play(const std::stop_token& stop, SimulatedStation& station, PseudoTerminal& terminal,
          const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  std::string bytes;
  for (double t_s = 0; t_s < options.scenario.seconds && !stop.stop_requested();) {
    t_s += 0.01 * std::min(options.speed, 10.0);
    std::this_thread::sleep_until(start + std::chrono::duration<double>((t_s - kHeadStartS) / options.speed));
    bytes.clear();
    station.read_until(t_s, bytes);
    terminal.write({reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()}, 1s);
  }
}

/// Prints one position a second, and the zones when they change. It goes by the messages' own times, so a
/// busy machine shows as much as an idle one.
void print_messages(const std::stop_token& stop, Subscriber& subscriber, double seconds) {
  Cadence positions(1);
  nlohmann::json zones;
  while (std::ferror(stdout) == 0) {
    const std::optional<std::string> message = subscriber.receive(100ms);
    if (!message && stop.stop_requested()) return;
    if (!message) continue;
    auto body = nlohmann::json::parse(message->substr(message->find(' ')));
    if (body["t"] < kHeadStartS) continue;
    if (body["t"] > kHeadStartS + seconds && !zones.is_null()) return;
    const bool is_news = message->starts_with("zone") ? std::exchange(zones, body["zones"]) != body["zones"]
                                                      : positions.due(body["t"]);
    if (!is_news) continue;
    std::fputs((*message + '\n').c_str(), stdout);
    std::fflush(stdout);
  }
}

std::string site_text(int floors) {
  if (floors == 1) return kFlat;
  Site house = random_house(14 * floors, 8, 55, floors);
  house.name = "demo";
  return made_up_site_text(house);
}

int demo(Options options) {
  const std::string text = site_text(options.floors);
  const Home home = make_home(parse_site(text, "the demo's site"));
  options.scenario.seconds = kHeadStartS + kLongestS;
  SimulatedStation station({home, make_scenario(home, options.scenario), options.scenario.seed});
  PseudoTerminal terminal;

  const TemporaryDirectory folder;
  const SiteSource source(folder.path() + "/site.yaml", [&](Site& site) {
    site.serial.device = terminal.path();
    if (!options.endpoint.empty()) site.publish.endpoint = options.endpoint;
    override_web(site, options.web_address.empty() ? WebSettings().listen : options.web_address);
  });
  write_new_file(source.path(), text);

  std::string endpoint;
  OutputFactory publisher = publisher_factory([&](const std::string& bound) { endpoint = bound; });
  OutputFactory page = web_factory();
  if (options.endpoint.empty()) {
    publisher = with_fallback(
        publisher, [&](Site& site) { site.publish.endpoint = options.endpoint = "tcp://127.0.0.1:*"; });
  }
  if (options.web_address.empty())
    page = with_fallback(page, [&](Site& site) { override_web(site, options.web_address = "127.0.0.1:0"); });

  EventLoop loop;
  std::optional<Subscriber> subscriber;
  std::jthread printer;
  std::jthread player;
  const auto start_threads = [&] {
    log_info("this home and its people are simulated; open the web page above, or press Ctrl-C to end");
    log_info("a ZeroMQ subscriber receives what follows (one position a second is shown)");
    subscriber.emplace(Subscription{.endpoint = endpoint, .topics = {"position", "zone"}});
    printer = std::jthread([&](const std::stop_token& stop) {
      print_messages(stop, *subscriber, options.seconds.value_or(kLongestS));
      loop.stop();
    });
    player = std::jthread([&](const std::stop_token& stop) {
      play(stop, station, terminal, options);
      loop.stop();
    });
  };
  run_daemon(
      loop, source,
      {.state_directory = folder.path() + "/state", .outputs = {publisher, page}, .on_ready = start_threads});
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("--seconds", options->seconds, "End after this many simulated seconds (default: at Ctrl-C)")
      .range(0.1, kLongestS)
      .value_name("S");
  command.option("--speed", options->speed, "Times real time (default: 1)").range(0.1, 100).value_name("X");
  command.option("--people", options->scenario.people, "How many walk about (default: 1)")
      .range(0, 3)
      .value_name("N");
  command.option("--floors", options->floors, "Show a house with this many floors (default: 1, a flat)")
      .range(1, kMaxFloors)
      .value_name("N");
  command.option("--seed", options->scenario.seed, "Chooses their walks (default: 1)")
      .range(0, 1e19)
      .value_name("N");
  command.option("--publish", options->endpoint, "Where to publish (default: port 5556, or a free one)")
      .value_name("ENDPOINT");
  command.option("--web", options->web_address, "Where to serve the page (default: port 8080, or a free one)")
      .value_name("ADDRESS");
  command.footer(
      "A simulated base station plays into a pseudo-terminal, which the real daemon reads. Nothing is kept.");
  return [options] { return demo(*options); };
}

const CommandRegistration registration("demo", "Run the daemon on a simulated home, with no hardware",
                                       declare);

}  // namespace
}  // namespace rftrack
