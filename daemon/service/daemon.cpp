#include "service/daemon.h"

#include <systemd/sd-daemon.h>

#include <csignal>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/logging.h"
#include "base/version.h"
#include "outputs/messages.h"
#include "outputs/status_text.h"
#include "service/report_handout.h"
#include "service/requests.h"
#include "service/serial_port.h"
#include "service/service.h"

namespace rftrack {
namespace {

using Clock = std::chrono::steady_clock;

/// Keeps systemd informed. It does nothing outside systemd.
class ServiceManager {
 public:
  ServiceManager() {
    uint64_t limit_us = 0;
    if (::sd_watchdog_enabled(0, &limit_us) > 0) watchdog_period_ = std::chrono::microseconds(limit_us / 4);
  }

  static void say(const std::string& text) { ::sd_notify(0, text.c_str()); }

  void show(const Status& status) {
    if (std::string line = state_text(status); line != shown_) {
      shown_ = line;
      std::ranges::replace(line, '\n', ' ');
      say("STATUS=" + line);
    }
  }

  void show_alive() {
    if (!watchdog_period_ || Clock::now() < next_watchdog_) return;
    next_watchdog_ = Clock::now() + *watchdog_period_;
    say("WATCHDOG=1");
  }

 private:
  std::optional<Clock::duration> watchdog_period_;
  Clock::time_point next_watchdog_;
  std::string shown_;
};

class Daemon {
 public:
  Daemon(EventLoop& loop, const SiteSource& source, DaemonOptions options)
      : loop_(loop),
        keeper_(options.state_directory),
        reader_(loop.io(), [this](auto bytes, bool reopened) { service_->feed(bytes, reopened); }) {
    Service::Setup setup{.source = source,
                         .loaded = source.load(),
                         .outputs = std::move(options.outputs),
                         .state_directory = options.state_directory,
                         .hooks = hooks()};
    const Site site = setup.loaded.site;
    check_serial(site.serial);
    log_site_warnings(site);
    auto [saved, fitted, engine, model_problem] = keeper_.start(site);
    setup.model_problem = model_problem;
    setup.knowledge = saved;
    setup.engine = std::move(engine);
    log_start(site, fitted, options.state_directory);

    RunEvent start{.kind = RunEvent::Kind::kStart, .filter = site.tracker.filter, .known = fitted};
    if (!options.record_path.empty()) {
      start.site_text = without_connections(setup.loaded);
      setup.recorder = &recorder_;
    }
    service_.emplace(loop_, std::move(setup));

    // Nothing is written until the outputs are up, so a start that fails leaves every file as it was.
    if (!options.record_path.empty()) {
      recorder_.open(options.record_path, options.record_max_bytes);
      recorder_.add_event(std::move(start));
    }
    keeper_.keep(saved, StateKeeper::When::kIfDue);
    open_control_socket(options.control_path);
    service_->processor().start_live();
    reader_.set_rate(instant_rate_hz(site));
    reader_.open(serial_ = site.serial);
  }

  void reload() {
    ServiceManager::say("RELOADING=1");
    service_->reload([] { ServiceManager::say("READY=1"); });
  }

  void stop() {
    ServiceManager::say("STOPPING=1");
    reader_.close();
    service_->stop();
    keeper_.finish();
  }

 private:
  Service::Hooks hooks() {
    return {.input_problem = [this] { return reader_.problem(); },
            .attention = [this] { return attention(); },
            .on_status = [this](const Status& status) { manager_.show(status); },
            .on_heartbeat =
                [this] {
                  manager_.show_alive();
                  report_.forget_if_abandoned();
                },
            .on_site =
                [this](const Site& site) {
                  reader_.set_rate(instant_rate_hz(site));
                  if (site.serial != serial_) reader_.open(serial_ = site.serial);
                },
            .keep = [this](const Knowledge& knowledge,
                           StateKeeper::When when) { keeper_.keep(knowledge, when); }};
  }

  std::vector<std::string> attention() const {
    std::vector<std::string> sentences = keeper_.problems();
    sentences.insert(sentences.end(), {recorder_.problem(), control_problem_});
    return sentences;
  }

  static void log_start(const Site& site, const Knowledge& known, const std::string& state_directory) {
    log_info("rftrack {}: site '{}', {} nodes, filter {}, {}, {}", version(), site.name,
             site.listed_nodes().size(), site.tracker.filter,
             known.model ? fmt::format("model '{}'", known.model->kind) : "untrained",
             known.baseline ? "saved baseline" : "no baseline yet");
    if (state_directory.empty()) log_info("without --state-dir, what is learned is lost on exit");
  }

  void open_control_socket(const std::string& path) {
    if (path.empty()) return;
    try {
      control_.emplace(path);
    } catch (const Error& error) {
      control_problem_ = fmt::format(
          "{} (until then 'rftrack status' and 'calibrate' cannot reach this daemon)", error.what());
      return log_warning("{}", control_problem_);
    }
    loop_.on_readable(control_->descriptor(), [this] {
      control_->serve([this](std::string_view request) { return answer(request); });
    });
  }

  std::string answer(std::string_view request) {
    if (request.starts_with(requests::kReport)) return report_.answer(request, *service_);
    if (request == requests::kCalibrate) service_->calibrate();
    const Status status = service_->status();
    const std::string& name = service_->site().name;
    if (request == requests::kCalibrate || request == requests::kState) return state_text(status);
    if (request == requests::kStatusText) return status_text(name, status);
    if (request == requests::kStatusJson) return status_json({.site = name}, status) + '\n';
    return std::string(requests::kUnknown);
  }

  EventLoop& loop_;
  ServiceManager manager_;
  StateKeeper keeper_;
  Recorder recorder_;
  SerialSettings serial_;
  SerialReader reader_;
  std::string control_problem_;
  ReportHandout report_;
  std::optional<Service> service_;
  std::optional<ControlSocket> control_;
};

}  // namespace

void run_daemon(EventLoop& loop, const SiteSource& source, DaemonOptions options) {
  // A closed pipe or a file size limit must come as an error from a write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  // Signals that come during the start wait for the loop.
  std::optional<Daemon> daemon;
  for (const int number : {SIGTERM, SIGINT}) loop.on_signal(number, [&loop] { loop.stop(); });
  loop.on_signal(SIGHUP, [&daemon] {
    if (daemon) daemon->reload();
  });

  const std::function<void()> on_ready = options.on_ready;
  daemon.emplace(loop, source, std::move(options));
  ServiceManager::say("READY=1");
  log_info("ready");
  on_ready();
  loop.run();
  daemon->stop();
  log_info("stopped");
}

}  // namespace rftrack
