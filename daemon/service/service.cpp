#include "service/service.h"

#include "base/error.h"
#include "base/logging.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using When = StateKeeper::When;

constexpr auto kTick = 200ms;
constexpr int kTicksPerSecond = 1s / kTick;
constexpr auto kSnapshotInterval = 1min;

/// How long after the last instant the input counts as stale.
std::chrono::duration<double> stale_after(const NetworkSettings& network) {
  return std::chrono::duration<double>(
      std::max(1.0, (network.idle_slots + kMaxNodes) * network.slot_ms / 1000));
}

}  // namespace

Service::Service(EventLoop& loop, Setup setup)
    : loop_(loop),
      hooks_(std::move(setup.hooks)),
      source_(std::move(setup.source)),
      site_(std::move(setup.loaded.site)),
      site_text_(std::move(setup.loaded.text)),
      state_directory_(std::move(setup.state_directory)),
      knowledge_(std::move(setup.knowledge)),
      readout_{.model = setup.engine->model()},
      reporter_(loop.io(), site_, std::move(setup.outputs), *this),
      processor_(loop, worker_, *this, std::move(setup.engine), setup.recorder) {
  processor_.set_watchers(reporter_.outputs());
  loop_.post([this] { tick(); });
  loop_.every(kTick, [this] { tick(); });
}

Service::~Service() {
  // The worker's jobs refer to the members below it.
  processor_.stop();
  worker_.finish();
  reporter_.stop();
}

void Service::stop() {
  take(processor_.finish());
  hooks_.keep(knowledge_, When::kNow);
  stopped_ = true;
  reporter_.report_last_status(status());
  reporter_.stop();
  loop_.wind_down();
}

State Service::state() const {
  const bool stale =
      !last_instant_ || (is_live() && Clock::now() > *last_instant_ + stale_after(site_.network));
  if (stale || stopped_) return State::kWaiting;
  return calibrating_ || calibrations_under_way_ > 0 ? State::kCalibrating : State::kTracking;
}

Status Service::status() const {
  Status status{.t_s = readout_.t_s,
                .state = state(),
                .nodes = readout_.nodes,
                .loss = readout_.loss,
                .drops = processor_.drops() + readout_.station_drops,
                .transmissions = readout_.transmissions};
  if (readout_.model) {
    status.model_kind = readout_.model->kind;
    status.model_age_s = std::chrono::duration<double>(Clock::now() - knowledge_.model_learned_at).count();
  }
  if (status.state == State::kWaiting || status.nodes.size() != site_.nodes.size()) {
    status.nodes.clear();
    for (const Node& node : site_.nodes) status.nodes.push_back({.id = node.id});
    status.loss = 1;
  }
  if (status.state == State::kWaiting) {
    if (!is_live()) {
      status.reason = stopped_ ? "the replay has ended" : "the replay is starting";
    } else {
      status.reason = stopped_ ? "the daemon is stopping" : hooks_.input_problem();
    }
    if (status.reason.empty()) status.reason = readout_.problem;
    if (status.reason.empty()) status.reason = "no frames are being tracked";
  }
  reporter_.add_to_status(status);
  return status;
}

void Service::report_status() {
  const Status now = status();
  reporter_.report_status(now);
  hooks_.on_status(now);
}

void Service::tick() {
  // While the processing thread does not answer, the status still goes out, and says that it is waiting.
  if (std::exchange(asking_, true)) return report_status();

  const std::vector<Output*> outputs = reporter_.outputs();
  const bool pictures = std::ranges::any_of(outputs, &Output::wants_pictures);
  const Readout::Request request{.knowledge = Clock::now() >= next_snapshot_,
                                 .heat_map = pictures && state() != State::kWaiting,
                                 .links = pictures && ticks_++ % kTicksPerSecond == 0};
  processor_.ask(request, [this](const Readout& readout) {
    asking_ = false;
    take(readout);
    report_status();
    for (Output* output : reporter_.outputs()) {
      if (readout.heat_map && output->wants_pictures()) output->on_heat_map(*readout.heat_map);
      if (readout.links && output->wants_pictures()) output->on_links(*readout.links);
    }
    hooks_.on_heartbeat();
  });
}

void Service::take(const Readout& readout) {
  if (is_live() && readout.problem != readout_.problem && !readout.problem.empty() && problem_log_.allow()) {
    log_warning("{}", readout.problem);
  }
  readout_ = readout;
  if (readout.model_is_learned) {
    log_info("learned a better model of the site");
    knowledge_.model = readout.model;
    knowledge_.model_learned_at = Clock::now();
  }
  When when = When::kIfDue;
  if (readout.knowledge && calibrations_under_way_ == 0) {
    knowledge_.baseline = readout.knowledge->baseline;
    knowledge_.baseline_is_current = false;
    knowledge_.last_seen_m = readout.knowledge->last_seen_m;
    next_snapshot_ = Clock::now() + kSnapshotInterval;
    when = std::exchange(next_keep_, When::kIfDue);
  }
  if (readout.model_is_learned || readout.knowledge) hooks_.keep(knowledge_, when);
}

void Service::on_instant(const Instant& instant) {
  const State before = state();
  last_instant_ = Clock::now();
  calibrating_ = instant.calibrating;
  if (state() != before) {
    readout_.t_s = instant.t_s;
    // Coming out of a wait, ask first: the health that is known here is from before it.
    if (before == State::kWaiting) {
      processor_.ask({}, [this](const Readout& readout) {
        take(readout);
        report_status();
      });
    } else {
      report_status();
    }
  }
  reporter_.report_people(instant.t_s, instant.people);
  hooks_.on_instant(instant);
}

void Service::calibrate() {
  if (state() == State::kWaiting) return log_warning("cannot calibrate while waiting: {}", status().reason);
  log_info("calibrating: the home is empty now");
  ++calibrations_under_way_;
  processor_.calibrate([this](bool calibrating) {
    --calibrations_under_way_;
    calibrating_ = calibrating;
    next_snapshot_ = {};
    next_keep_ = When::kNow;
  });
  report_status();
}

Knowledge Service::knowledge() const {
  Knowledge known = knowledge_;
  known.model = readout_.model;
  if (known.baseline && !same_places(known.baseline->nodes(), site_.nodes)) known.baseline = nullptr;
  return known;
}

void Service::adopt(std::shared_ptr<const StoredModel> model) {
  enqueue({.model = std::move(model)});
}

void Service::reload(std::function<void()> done) {
  Change change{.done = std::move(done)};
  try {
    change.site = source_.load();
  } catch (const Error& error) {
    log_error("{} (going on with the site as it was)", error.what());
  }
  enqueue(std::move(change));
}

void Service::save_site(const std::string& text) {
  if (source_.path().empty()) throw Error("there is no site file to save to; give one with -c");
  LoadedSite loaded = source_.parse(text);
  if (!is_live() && !same_network(site_, loaded.site)) {
    throw Error("a replay cannot add or remove nodes, or change the network; edit {} instead",
                source_.path());
  }
  source_.save(text, site_text_, state_directory());
  site_text_ = text;
  enqueue({.site = std::move(loaded)});
}

void Service::enqueue(Change change) {
  changes_.push_back(std::move(change));
  if (changes_.size() == 1) prepare_next_change();
}

void Service::prepare_next_change() {
  // Commands are done in order, so by this answer the change before has taken effect.
  processor_.ask({.knowledge = true}, [this](const Readout& readout) {
    take(readout);
    worker_.post([this, change = changes_.front(), site = site_, known = knowledge_] {
      PreparedChange prepared;
      try {
        prepared = prepare(change, site, known);
      } catch (const std::exception& error) {
        log_error("{} (going on as before)", error.what());
      }
      loop_.post([this, prepared = std::move(prepared)]() mutable { swap_in(std::move(prepared)); });
    });
  });
}

void Service::swap_in(PreparedChange prepared) {
  try {
    if (prepared.site) reporter_.prepare_reload(prepared.site->loaded.site).commit();
  } catch (const std::exception& error) {
    log_error("{} (going on as before)", error.what());
    prepared.site.reset();
  }
  if (prepared.site) {
    site_text_ = prepared.site->loaded.text;
    if (prepared.site->with_model_file) {
      knowledge_ = *prepared.site->with_model_file;
      hooks_.keep(knowledge_, When::kNow);
    }
    processor_.change_site(std::move(*prepared.site));
  }
  if (prepared.model) {
    readout_.model = knowledge_.model = prepared.model->stored;
    knowledge_.model_learned_at = Clock::now();
    hooks_.keep(knowledge_, When::kNow);
    processor_.adopt(std::move(*prepared.model));
    log_info("tracking with the new model");
  }
  changes_.front().done();
  changes_.pop_front();
  if (!changes_.empty()) prepare_next_change();
}

void Service::on_site_changed(const Site& site) {
  site_ = site;
  reporter_.change_site(site_);
  processor_.set_watchers(reporter_.outputs());
  hooks_.on_site(site_);
  log_info("reloaded the site");
}

}  // namespace rftrack
