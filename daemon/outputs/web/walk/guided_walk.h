#pragma once

#include <atomic>
#include <future>
#include <optional>
#include <string>

#include "engine/walk_training.h"
#include "outputs/output.h"
#include "outputs/web/walk/column_log.h"

namespace rftrack::web {

enum class WalkState { kIdle, kWalking, kStaying, kTraining, kDone, kFailed };

inline const char* name_of(WalkState state) {
  constexpr const char* kNames[] = {"idle", "walking", "staying", "training", "done", "failed"};
  return kNames[static_cast<int>(state)];
}

struct WalkCommand {
  enum class Action { kStart, kArrive, kSkip, kBack, kFinish, kCancel };

  Action action = Action::kStart;
  std::optional<size_t> spot;       ///< The spot that the user saw, so that a double tap counts once.
  std::optional<Point> position_m;  ///< Where they really stand, if not at the spot.
};

struct WalkReport {
  WalkState state = WalkState::kIdle;
  std::vector<Spot> spots;
  size_t current = 0;
  std::optional<double> now_s;  ///< Filter time, once a transmission has been kept.
  double progress = 0;          ///< Of the training.
  std::optional<WalkResult> result;
  std::string failure;
};

/// Leads the user from spot to spot, trains on a thread of its own, and adopts the model if it is better.
/// Everything but `on_column` is for the I/O thread.
class GuidedWalk {
 public:
  explicit GuidedWalk(Control& control) : control_(control) {}
  ~GuidedWalk() { cancel(); }

  void on_column(const Column& column) { log_.offer(column); }

  /// Throws Error, and changes nothing, if the command makes no sense now.
  void obey(const WalkCommand& command, const Site& site);

  /// Takes in new transmissions and the trainer's news. True if the report has changed.
  bool advance();

  void cancel();

  /// Ends a walk that is under way, and tells the user why.
  void abandon(const std::string& reason);

  bool is_under_way() const { return is_on_foot() || report_.state == WalkState::kTraining; }
  const WalkReport& report() const { return report_; }

 private:
  bool is_on_foot() const;
  void start(const Site& site);
  void arrive(std::optional<Point> position_m);
  void go_to(size_t spot);
  void go_back();
  void finish_early();
  bool has_enough(bool held_out) const;
  void train();
  void take_result();

  Control& control_;
  WalkReport report_;
  WalkRecord record_;
  ColumnLog log_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<double> progress_ = 0;
  std::future<WalkResult> training_;  ///< Last, since it waits for the thread that uses the members above.
};

}  // namespace rftrack::web
