#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "engine/knowledge.h"
#include "engine/state_directory.h"
#include "service/worker.h"

namespace rftrack {

/// Starts a daemon from its state directory, and saves to it on a thread of its own, seldom enough for an
/// SD card.
class StateKeeper {
 public:
  /// With an empty path nothing is loaded or saved.
  explicit StateKeeper(const std::string& directory);

  /// Fills `knowledge` from the directory and from `tracker.model`, and builds a pipeline on it.
  /// Call it once, before `keep`.
  FreshPipeline start(const Site& site, Knowledge& knowledge);

  enum class When { kIfDue, kNow };

  /// Saves the parts that have changed. A part that is not due yet must be offered again.
  void keep(Knowledge knowledge, When when);

  /// Waits until everything is saved.
  void finish() { saver_.finish(); }

 private:
  using Clock = std::chrono::steady_clock;

  struct Part {
    const char* name;
    std::chrono::minutes interval;
    std::weak_ptr<const StoredModel> on_disk;
    std::optional<Clock::time_point> last_try;
  };

  void load(Knowledge& knowledge, const StateDirectory::Check& check_model,
            const StateDirectory::Check& check_baseline);
  bool save(Part& part, const std::shared_ptr<const StoredModel>& contents, When when);

  std::optional<StateDirectory> directory_;
  Part model_{"model", std::chrono::minutes(5)};
  Part baseline_{"baseline", std::chrono::minutes(15)};
  Worker saver_{"saver"};
};

}  // namespace rftrack
