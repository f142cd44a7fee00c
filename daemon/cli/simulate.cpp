#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <memory>
#include <thread>

#include "analysis/simulation/station.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/suggest.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/progress_bar.h"
#include "service/pseudo_terminal.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

constexpr double kEndlessS = 86400;

struct Options {
  std::string site;
  std::string site_out;
  std::optional<int> nodes;
  std::optional<int> channels;
  std::optional<double> area_m2;
  std::optional<int> floors;
  bool rooms = false;
  std::string setting = "furnished";
  bool wander = false;
  uint64_t home_seed = 1;

  ScenarioOptions scenario{.name = ""};
  std::string route;

  std::string out;
  std::string truth;
  std::string framing = "native";
  bool pty = false;
  bool wait = false;
  std::optional<double> speed;
};

volatile std::sig_atomic_t interrupted = 0;

/// `names` are in the enumeration's order.
template <typename Enum>
Enum choose(std::string_view flag, std::string_view name, const std::vector<std::string_view>& names) {
  for (size_t index = 0; index < names.size(); ++index) {
    if (names[index] == name) return static_cast<Enum>(index);
  }
  throw UsageError("{}: {} is not known; {}", flag, quote_text(name), suggest(name, names));
}

void check(const Options& options) {
  refuse_to_overwrite("--out", options.out, {options.site, options.route});
  refuse_to_overwrite("--truth", options.truth, {options.site, options.route});
  if (options.site.empty() == options.site_out.empty()) {
    throw UsageError("give either -c SITE, or --site-out FILE to make up a site");
  }
  if (!options.site.empty() &&
      (options.nodes || options.channels || options.area_m2 || options.floors || options.rooms)) {
    throw UsageError(
        "--nodes, --channels, --area, --rooms and --floors shape a made-up site; use them with --site-out, "
        "not -c");
  }
  if (!options.pty && (options.speed || options.wait)) throw UsageError("--speed and --wait need --pty");
  if (!options.route.empty() && (!options.scenario.name.empty() || options.scenario.people != 1)) {
    throw UsageError("--route is one person's whole scenario; leave out --scenario and --people");
  }
  if (!options.pty && options.out.empty() && ::isatty(STDOUT_FILENO) != 0) {
    throw UsageError("a capture is not text; give --out FILE or --pty, or pipe it to another command");
  }
  const bool stdout_taken = options.pty || options.out.empty() || options.out == "-";
  if ((options.truth == "-" && stdout_taken) || (options.pty && options.out == "-") ||
      (!options.truth.empty() && options.truth == options.out)) {
    throw UsageError("the capture, the truth and the terminal's path each need a place of their own");
  }
}

Site choose_site(const Options& options) {
  if (!options.site.empty()) {
    Site site = load_site(options.site);
    for (const std::string& fault : site.plan_faults) log_warning("{}", fault);
    return site;
  }
  const int channels = options.channels.value_or(16);
  if (!options.floors && !options.rooms)
    return random_site(options.nodes.value_or(20), channels, options.area_m2.value_or(80), options.home_seed);
  const int floors = options.floors.value_or(1);
  return random_house(options.nodes.value_or(floors == 1 ? 20 : 12 * floors), channels,
                      options.area_m2.value_or(floors == 1 ? 80 : 60), floors, options.home_seed);
}

Scenario choose_scenario(const Options& options, const Home& home) {
  ScenarioOptions wanted = options.scenario;
  if (!options.route.empty()) {
    Scenario scenario = route_scenario(read_route(options.route, home.site));
    scenario.seconds = wanted.seconds.value_or(scenario.seconds);
    return scenario;
  }
  if (wanted.name.empty()) wanted.name = "walk";
  const bool can_go_on =
      wanted.name == "walk" || wanted.name == "cold" || wanted.name == "empty" || wanted.name == "neighbour";
  if (options.pty && can_go_on && !wanted.seconds) wanted.seconds = kEndlessS;
  return make_scenario(home, wanted);
}

/// Runs the station, and keeps what it sends and the truth in the files that were asked for.
class Player {
 public:
  Player(const Options& options, SimulatedStation station)
      : station_(std::move(station)), with_floor_(station_.simulator().home().site.has_several_floors()) {
    if (!options.pty || !options.out.empty()) capture_ = std::make_unique<OutputFile>(options.out);
    if (!options.truth.empty()) {
      truth_ = std::make_unique<OutputFile>(options.truth);
      truth_->write(header_line(kTruthHeader, with_floor_));
    }
  }

  double seconds() const { return station_.simulator().scenario().seconds; }
  bool running() const { return running_; }

  /// Returns the bytes that were sent meanwhile.
  std::span<const uint8_t> play_until(double t_s) {
    bytes_.clear();
    running_ = station_.read_until(t_s, bytes_);
    if (capture_) capture_->write(bytes_);
    for (; truth_ && tick_ / 10.0 < std::min(t_s, seconds()); ++tick_) {
      truth_->write(
          truth_rows(tick_ / 10.0, station_.simulator().scenario().truth(tick_ / 10.0), with_floor_));
    }
    return {reinterpret_cast<const uint8_t*>(bytes_.data()), bytes_.size()};
  }

  void close() {
    if (capture_) capture_->close();
    if (truth_) truth_->close();
  }

 private:
  SimulatedStation station_;
  bool with_floor_;
  std::unique_ptr<OutputFile> capture_;
  std::unique_ptr<OutputFile> truth_;
  std::string bytes_;
  int tick_ = 0;
  bool running_ = true;
};

void play_at_once(Player& player) {
  ProgressBar bar("Simulating");
  for (int second = 1; player.running(); ++second) {
    player.play_until(second);
    bar.update(second / player.seconds());
  }
}

void play_into_terminal(Player& player, double speed, bool wait) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { interrupted = 1; });
  PseudoTerminal terminal;
  fmt::print("{}\n", terminal.path());
  std::fflush(stdout);
  log_info("a simulated base station is on {} for {:g} s; Ctrl-C ends it", terminal.path(),
           player.seconds() / speed);
  const auto wait_until_read = [&](int most_waits) {
    do {
      std::this_thread::sleep_for(50ms);
    } while (interrupted == 0 && terminal.unread() > 0 && --most_waits > 0);
  };

  double t_s = 1e-6;  // The first frame.
  terminal.write(player.play_until(t_s));
  if (wait) wait_until_read(std::numeric_limits<int>::max());
  const auto start = std::chrono::steady_clock::now();
  while (player.running() && interrupted == 0) {
    const double due_s =
        speed * std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    const bool behind = due_s > t_s + 0.2;
    t_s = behind ? t_s + 0.2 : due_s;
    terminal.write(player.play_until(t_s));
    if (!behind) std::this_thread::sleep_for(2ms);
  }
  wait_until_read(20);
}

int simulate(const Options& options) {
  check(options);
  const auto setting = choose<Setting>("--setting", options.setting, {"open", "furnished", "cluttered"});
  const auto framing =
      choose<Framing>("--framing", options.framing, {"native", "spare", "plain", "correlation"});
  const Site site = choose_site(options);
  Home home = make_home(site, setting, options.home_seed);
  if (options.wander) home.propagation.wander_db = kRealWanderDb;
  Player player(options,
                SimulatedStation({home, choose_scenario(options, home), options.scenario.seed}, framing));
  if (!options.site_out.empty()) write_new_file(options.site_out, made_up_site_text(site));
  if (options.pty) {
    play_into_terminal(player, options.speed.value_or(1), options.wait);
  } else {
    play_at_once(player);
  }
  player.close();
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  ScenarioOptions& scenario = options->scenario;
  command.option("-c,--config", options->site, "The site file").value_name("SITE");
  command.option("--out", options->out, "Write the base station's bytes here (default: standard output)")
      .value_name("CAPTURE");
  command.option("--truth", options->truth, "Write where everyone was, ten times a second")
      .value_name("FILE.csv");
  command.flag("--pty", options->pty, "Play in real time into a pseudo-terminal, and print its path");
  command.option("--speed", options->speed, "With --pty: this many times real time")
      .range(0.01, 1000)
      .value_name("X");
  command.flag("--wait", options->wait, "With --pty: start when a program first reads the terminal");
  command.option("--scenario", scenario.name, "What happens; see below (default: walk)").value_name("NAME");
  command.option("--route", options->route, "Or one person who follows this CSV of t,x,y and any floor")
      .value_name("FILE.csv");
  command.option("--people", scenario.people, "How many live there (default: 1)")
      .range(0, kMaxSimulatedPeople)
      .value_name("N");
  command.option("--seconds", scenario.seconds, "How long it lasts")
      .range(0.1, kMaxSimulatedSeconds)
      .value_name("S");
  command.option("--seed", scenario.seed, "Chooses the walks and the noise (default: 1)")
      .range(0, 1e19)
      .value_name("N");
  command.option("--home", options->home_seed, "Chooses the walls and furniture (default: 1)")
      .range(0, 1e19)
      .value_name("N");
  command.option("--setting", options->setting, "open, furnished (the default) or cluttered")
      .value_name("NAME");
  command.flag("--wander", options->wander, "Links wander over seconds, as those of real empty sites do");
  command
      .option("--framing", options->framing,
              "native (the default), or multi-Spin's spare, plain or correlation")
      .value_name("NAME");
  command
      .option("--site-out", options->site_out,
              "In place of -c: make up a site, and write it to this new file")
      .value_name("SITE");
  command.option("--nodes", options->nodes, "Its nodes (default: 20, or 12 for each of several floors)")
      .range(3, kMaxNodes)
      .value_name("N");
  command.option("--channels", options->channels, "Its channels (default: 16)")
      .range(1, kMaxChannels)
      .value_name("N");
  command
      .option("--area", options->area_m2, "Its square metres on each floor (default: 80, or 60 with several)")
      .range(4, kMaxAreaM2)
      .value_name("M2");
  command.flag("--rooms", options->rooms, "Give it rooms with walls and doors, and nodes with heights");
  command.option("--floors", options->floors, "Its floors, with stairs; this implies --rooms (default: 1)")
      .range(1, kMaxFloors)
      .value_name("N");
  std::string footer = "Scenarios:\n";
  for (const ScenarioKind& kind : scenario_kinds())
    footer += fmt::format("  {:<11}{}\n", kind.name, kind.summary);
  command.footer(footer + "\nExample: rftrack simulate -c site.yaml --out walk.bin --truth walk.truth.csv");
  return [options] { return simulate(*options); };
}

const CommandRegistration registration("simulate", "Be a synthetic base station", declare);

}  // namespace
}  // namespace rftrack
