#pragma once

#include <deque>

#include "engine/site_source.h"
#include "outputs/reporter.h"
#include "service/layout_watch.h"
#include "service/processor.h"
#include "service/recent_input.h"
#include "service/state_keeper.h"

namespace rftrack {

/// What the daemon and a served replay share, on the I/O thread: the processing thread, the outputs, the
/// status, and changes of site or model. The input is the owner's business.
class Service final : public Control, private Processor::Client {
 public:
  /// What the owner adds. Each may be left as it is.
  struct Hooks {
    /// Why no input arrives, or nothing. A replay has none, and is never waiting.
    std::function<std::string()> input_problem;
    /// What else needs attention.
    std::function<std::vector<std::string>()> attention = [] { return std::vector<std::string>(); };
    std::function<void(const Instant&)> on_instant = [](const Instant&) {};
    std::function<void(const Status&)> on_status = [](const Status&) {};
    /// Five times a second, for as long as both threads are alive.
    std::function<void()> on_heartbeat = [] {};
    std::function<void(const Site&)> on_site = [](const Site&) {};
    std::function<void(const Knowledge&, StateKeeper::When)> keep = [](const Knowledge&, StateKeeper::When) {
    };
  };

  struct Setup {
    SiteSource source;
    LoadedSite loaded;
    Knowledge knowledge;
    std::unique_ptr<Engine> engine;
    std::string model_problem;  ///< Why the engine goes without a model, if it does.
    std::vector<OutputFactory> outputs;
    std::string state_directory;
    Recorder* recorder = nullptr;
    Hooks hooks;
  };

  Service(EventLoop& loop, Setup setup);
  ~Service() override;

  Processor& processor() { return processor_; }

  /// Takes live input.
  void feed(std::span<const uint8_t> bytes, bool reopened);

  const Site& site() const { return site_; }
  Status status() const;

  /// Reads the site file and the files that it names again. If any part fails, nothing changes, and the
  /// status says why. `done` is called either way.
  void reload(std::function<void()> done);

  /// After the loop has stopped: ends the processing thread, offers the last state to `keep`, and tells
  /// the outputs.
  void stop();

  void calibrate() override;
  void adopt(std::shared_ptr<const StoredModel> model) override;
  Knowledge knowledge() const override;
  std::string site_text() const override { return site_text_; }
  PreparedSave prepare_save(const std::string& text) override;
  std::function<std::string()> prepare_report() override;
  void run_aside(std::function<void()> work, std::function<void(std::exception_ptr)> done) override;
  std::string state_directory() const override { return state_directory_; }

 private:
  using Clock = std::chrono::steady_clock;

  void on_instant(const Instant& instant) override;
  void on_site_changed(const Site& site) override;

  bool is_live() const { return hooks_.input_problem != nullptr; }
  bool has_input() const;
  State state() const;
  std::string reason_for_waiting() const;
  std::string input_problem() const;
  std::vector<std::string> attention(const Status& status) const;
  void report(const Instant& instant);
  void report_held_instants();
  void tick();
  void take(const Readout& readout);
  void report_status();

  void enqueue(Change change);
  void prepare_next_change();
  void prepare_outputs(PreparedChange prepared);
  void swap_in(PreparedChange prepared);
  void refuse(const std::string& cause);
  void finish_change();

  EventLoop& loop_;
  Hooks hooks_;
  SiteSource source_;
  Site site_;
  std::string site_text_;
  std::string state_directory_;
  Knowledge knowledge_;
  RecentInput recent_input_;

  Readout readout_;
  std::optional<Clock::time_point> last_instant_;
  Sight sight_ = Sight::kLooking;
  std::vector<Instant> held_;       ///< The first after a wait, until the health of the nodes is known again.
  int calibrations_under_way_ = 0;  ///< Instants from before one must not say that it is over.
  bool asking_ = false;
  bool stopped_ = false;
  uint64_t ticks_ = 0;
  RepeatLimiter problem_log_{5};
  Clock::time_point next_snapshot_;
  StateKeeper::When next_keep_ = StateKeeper::When::kIfDue;
  std::deque<Change> changes_;  ///< The first is under way. Each starts from what the one before left.

  // For the status. Each is empty if there is nothing to say.
  std::string reload_problem_;
  std::string model_problem_;
  uint64_t drops_ = 0;
  std::optional<Clock::time_point> last_drop_;

  LayoutWatch layout_watch_;
  Reporter reporter_;
  Worker worker_{"preparer"};
  Worker writer_{"writer"};  ///< For `run_aside`, which must not wait behind the start of a tracker.
  Processor processor_;
};

}  // namespace rftrack
