#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "engine/start.h"
#include "engine/state_directory.h"
#include "service/worker.h"

namespace rftrack {

/// Starts a daemon from its state directory, and saves to it on a thread of its own, seldom enough for an
/// SD card.
class StateKeeper {
 public:
  /// With an empty path nothing is loaded or saved.
  explicit StateKeeper(const std::string& directory);

  /// What the directory and `tracker.model` hold, and an engine that starts from it.
  struct Start {
    Knowledge saved;
    Knowledge fitted;  ///< As `start_engine` leaves it.
    std::unique_ptr<Engine> engine;
    std::string model_problem;  ///< Why a model is not used, if one is not.
  };
  /// Call it once, before `keep`.
  Start start(const Site& site);

  enum class When { kIfDue, kNow };

  /// Saves the parts that have changed. A part that is not due yet must be offered again.
  void keep(Knowledge known, When when);

  /// What cannot be loaded or saved at present, and why.
  std::vector<std::string> problems() const {
    return directory_ ? directory_->problems() : std::vector<std::string>();
  }

  /// Waits until everything is saved.
  void finish() { saver_.finish(); }

 private:
  using Clock = std::chrono::steady_clock;

  struct Part {
    const char* name;
    std::chrono::minutes interval;
    std::weak_ptr<const void> on_disk;
    std::optional<Clock::time_point> last_try;
  };

  void load_saved_model(Knowledge& known, const StateDirectory::Check& check);
  void load_saved_baseline(Knowledge& known);
  /// Whether to write `contents` now, which then counts as a try.
  static bool take_turn(Part& part, const std::shared_ptr<const void>& contents, When when);

  std::optional<StateDirectory> directory_;
  Part model_{"model", std::chrono::minutes(5)};
  Part baseline_{"baseline", std::chrono::minutes(15)};
  Worker saver_{"saver"};
};

}  // namespace rftrack
