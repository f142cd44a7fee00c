#include "service/service.h"

#include "base/error.h"
#include "base/logging.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using When = StateKeeper::When;

constexpr auto kTick = 200ms;
constexpr int kTicksPerSecond = 1s / kTick;
constexpr auto kSnapshotInterval = 1min;
constexpr auto kDropsAreNews = 1h;

/// How long after the last instant the input counts as stale.
std::chrono::duration<double> stale_after(const NetworkSettings& network, double sweep_s) {
  return std::chrono::duration<double>(std::max(
      {1.0, (network.idle_slots + kMaxNodes) * network.slot_ms / 1000, std::min(2.5 * sweep_s, 60.0)}));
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
      recent_input_({site_, site_text_}, knowledge_),
      readout_{.model = setup.engine->model()},
      model_problem_(std::move(setup.model_problem)),
      layout_watch_(loop, site_),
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
  writer_.finish();
  reporter_.stop();
}

void Service::stop() {
  take(processor_.finish());
  report_held_instants();
  hooks_.keep(knowledge_, When::kNow);
  stopped_ = true;
  reporter_.report_last_status(status());
  reporter_.stop();
  loop_.wind_down();
}

void Service::feed(std::span<const uint8_t> bytes, bool reopened) {
  processor_.feed(bytes, reopened);
  recent_input_.add({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, reopened);
}

bool Service::has_input() const {
  if (!last_instant_ || stopped_) return false;
  return !is_live() || Clock::now() <= *last_instant_ + stale_after(site_.network, readout_.sweep_s);
}

State Service::state() const {
  if (!has_input() || sight_ == Sight::kBlind) return State::kWaiting;
  return sight_ == Sight::kLooking || calibrations_under_way_ > 0 ? State::kCalibrating : State::kTracking;
}

std::string Service::reason_for_waiting() const {
  if (stopped_) return is_live() ? "the daemon is stopping" : "the replay has ended";
  return site_.can_track() ? input_problem() : describe_unplaced(site_);
}

std::string Service::input_problem() const {
  if (!is_live() && !has_input()) return "the replay is starting";
  if (std::string problem = is_live() ? hooks_.input_problem() : ""; !problem.empty()) return problem;
  if (has_input()) {
    return "too few links are heard to tell who is home; check that the nodes have power, and take those "
           "that "
           "are gone out of the site file";
  }
  return readout_.problem.empty() ? "no frames are being tracked; check that the nodes have power"
                                  : readout_.problem;
}

std::vector<std::string> Service::attention(const Status& status) const {
  std::vector<std::string> sentences{is_live() && !stopped_ ? status.reason : "", reload_problem_};
  const auto add = [&sentences](const std::vector<std::string>& more) {
    sentences.insert(sentences.end(), more.begin(), more.end());
  };
  if (site_.can_track()) {
    sentences.push_back(describe_unplaced(site_));
  } else if (is_live() && !stopped_ && !has_input()) {
    sentences.push_back(input_problem());
  }
  if (has_input()) add(readout_.attention);
  if (status.layout && status.layout->verdict == LayoutVerdict::kMisplaced)
    sentences.push_back(
        status.layout->message +
        " Correct that on the page or in the site file; if the layout is right, set layout.check to false.");
  if (last_drop_ && Clock::now() < *last_drop_ + kDropsAreNews) {
    sentences.emplace_back(
        "input was dropped in the last hour, because this machine did not keep up; give it less else to do");
  }
  sentences.push_back(model_problem_);
  add(hooks_.attention());
  add(site_attention(site_));
  std::erase(sentences, "");
  return sentences;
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
  if (!has_input() || status.nodes.size() != site_.nodes.size() + site_.unplaced.size()) {
    status.nodes.clear();
    for (const Node& node : site_.listed_nodes())
      status.nodes.push_back({.id = node.id, .placed = site_.node_index(node.id) >= 0});
    status.loss = 1;
  } else {
    status.unlisted_ids = readout_.unlisted_ids;
  }
  if (status.state == State::kWaiting) status.reason = reason_for_waiting();
  status.layout = layout_watch_.result();
  status.attention = attention(status);
  reporter_.add_to_status(status);
  return status;
}

void Service::report_status() {
  const uint64_t drops = processor_.drops() + readout_.station_drops;
  if (drops > std::exchange(drops_, drops)) last_drop_ = Clock::now();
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
                                 .links = pictures && ticks_++ % kTicksPerSecond == 0,
                                 .levels = layout_watch_.wants_levels()};
  processor_.ask(request, [this](const Readout& readout) {
    asking_ = false;
    take(readout);
    layout_watch_.take(readout);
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
    model_problem_.clear();
  }
  When when = When::kIfDue;
  if (readout.knowledge && calibrations_under_way_ == 0) {
    knowledge_.baseline = readout.knowledge->baseline;
    knowledge_.baseline_is_current = false;
    knowledge_.last_seen = readout.knowledge->last_seen;
    knowledge_.habits = readout.knowledge->habits;
    recent_input_.note_state(knowledge_);
    next_snapshot_ = Clock::now() + kSnapshotInterval;
    when = std::exchange(next_keep_, When::kIfDue);
  }
  if (readout.model_is_learned || readout.knowledge) hooks_.keep(knowledge_, when);
}

void Service::on_instant(const Instant& instant) {
  hooks_.on_instant(instant);
  log_track_events(instant.events);
  if (!instant.events.empty()) {
    for (Output* output : reporter_.outputs()) output->on_track_events(instant.events);
  }
  if (has_input() && held_.empty()) return report(instant);
  // Coming out of a wait, ask first: the health that is known here is from before it.
  held_.push_back(instant);
  if (held_.size() > 1) return;
  processor_.ask({}, [this](const Readout& readout) {
    take(readout);
    report_held_instants();
  });
}

void Service::report_held_instants() {
  for (const Instant& instant : std::exchange(held_, {})) report(instant);
}

/// A new state goes out with the count that belongs to it, and before anything that is said in that state.
void Service::report(const Instant& instant) {
  last_instant_ = Clock::now();
  sight_ = instant.sight;
  if (sight_ != Sight::kBlind) reporter_.count_people(instant.t_s, instant.people);
  if (state() != reporter_.state()) {
    readout_.t_s = instant.t_s;
    report_status();
  }
  reporter_.report_people();
}

void Service::calibrate() {
  if (state() == State::kWaiting) return log_warning("cannot calibrate while waiting: {}", status().reason);
  log_info("calibrating: the home is empty now");
  ++calibrations_under_way_;
  // A reload before it is done must not bring back the old baseline, and the ghost with it.
  knowledge_.baseline = nullptr;
  knowledge_.last_seen.clear();
  recent_input_.note_calibration();
  processor_.calibrate([this] {
    --calibrations_under_way_;
    if (sight_ == Sight::kClear) sight_ = Sight::kLooking;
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
  } catch (const std::exception& error) {
    change.failure = error.what();
  }
  enqueue(std::move(change));
}

PreparedSave Service::prepare_save(const std::string& text) {
  if (source_.path().empty()) throw Error("there is no site file to save to; give one with -c");
  LoadedSite loaded = source_.parse(text);
  if (!is_live() && !same_network(site_, loaded.site)) {
    throw Error("a replay cannot add or remove nodes, or change the network; edit {} instead",
                source_.path());
  }
  reporter_.prepare_reload(loaded.site).undo();  // What cannot be put in force is not saved.
  return {.write = [source = source_, text, in_force = site_text_,
                    spare = state_directory_] { source.save(text, in_force, spare); },
          .commit =
              [this, loaded = std::move(loaded)] {
                site_text_ = loaded.text;
                enqueue({.site = loaded});
              }};
}

std::function<std::string()> Service::prepare_report() {
  if (!is_live()) throw Error("a replay makes no report; send its capture instead");
  return recent_input_.prepare_report(readout_.model, readout_.columns);
}

void Service::run_aside(std::function<void()> work, std::function<void(std::exception_ptr)> done) {
  writer_.post([this, work = std::move(work), done = std::move(done)]() mutable {
    std::exception_ptr failure;
    try {
      work();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    // Moved, so that what they hold ends on the I/O thread.
    loop_.post([done = std::move(done), failure = std::move(failure)] { done(failure); });
  });
}

void Service::enqueue(Change change) {
  changes_.push_back(std::move(change));
  if (changes_.size() == 1) prepare_next_change();
}

void Service::prepare_next_change() {
  // Commands are done in order, so by this answer the change before has taken effect.
  processor_.ask({.knowledge = true}, [this](const Readout& readout) {
    take(readout);
    if (!changes_.front().failure.empty()) return refuse(changes_.front().failure);
    worker_.post([this, change = changes_.front(), site = site_, known = knowledge_] {
      try {
        loop_.post([this, prepared = prepare(change, site, known)]() mutable {
          prepare_outputs(std::move(prepared));
        });
      } catch (const std::exception& error) {
        loop_.post([this, cause = std::string(error.what())] { refuse(cause); });
      }
    });
  });
}

void Service::prepare_outputs(PreparedChange prepared) {
  PreparedOutput outputs;
  try {
    if (prepared.site) outputs = reporter_.prepare_reload(prepared.site->loaded.site);
  } catch (const std::exception& error) {
    // Destroying an unused tracker may take a while.
    worker_.post([to_destroy = std::move(prepared)] {});
    return refuse(error.what());
  }
  outputs.commit();
  swap_in(std::move(prepared));
}

void Service::swap_in(PreparedChange prepared) {
  if (prepared.site) {
    reload_problem_.clear();
    if (prepared.site->fresh) model_problem_ = prepared.site->model_problem;
    const auto has_site = [](const Change& change) { return change.site.has_value(); };
    // A later save has replaced the file already.
    if (std::ranges::count_if(changes_, has_site) == 1) site_text_ = prepared.site->loaded.text;
    recent_input_.note_site(prepared.site->loaded);
    if (prepared.site->with_model_file) {
      knowledge_ = *prepared.site->with_model_file;
      hooks_.keep(knowledge_, When::kNow);
    }
    processor_.change_site(std::move(*prepared.site));
  }
  if (prepared.model) {
    model_problem_.clear();
    readout_.model = knowledge_.model = prepared.model->stored;
    knowledge_.model_learned_at = Clock::now();
    hooks_.keep(knowledge_, When::kNow);
    processor_.adopt(std::move(*prepared.model));
    log_info("tracking with the new model");
  }
  finish_change();
}

void Service::refuse(const std::string& cause) {
  if (changes_.front().model) {
    model_problem_ = "the new model is not used: " + cause;
  } else {
    reload_problem_ = "the last reload failed, so nothing has changed: " + cause;
  }
  log_error("{} (going on as before)", cause);
  finish_change();
}

void Service::finish_change() {
  changes_.front().done();
  changes_.pop_front();
  if (!changes_.empty()) prepare_next_change();
}

void Service::on_site_changed(const Site& site) {
  site_ = site;
  layout_watch_.set_site(site_);
  reporter_.change_site(site_);
  processor_.set_watchers(reporter_.outputs());
  hooks_.on_site(site_);
  log_site_warnings(site_);
  log_info("reloaded the site");
}

}  // namespace rftrack
