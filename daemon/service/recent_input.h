#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/run_event.h"
#include "engine/site_source.h"

namespace rftrack {

/// The last minutes of input, from which a report is made: a recording that `replay` can play. They are kept
/// in stretches that each know the state that they began in, and go a stretch at a time. For the I/O thread.
class RecentInput {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::minutes kKept{10};
  static constexpr size_t kMaxBytes = 32 << 20;

  RecentInput(LoadedSite site, Knowledge known);

  void add(std::string_view bytes, bool reopened, Clock::time_point now = Clock::now());

  /// A report may start here, from this baseline.
  void note_state(Knowledge known);
  void note_calibration();
  /// Forgets everything if the site turns reports off.
  void note_site(LoadedSite site);

  /// A job for any thread that returns the report's bytes. `columns` are those that link lines were read by,
  /// if any, since their header may be long gone. Throws Error if no input is kept.
  std::function<std::string()> prepare_report(std::shared_ptr<const StoredModel> model,
                                              const std::string& columns) const;

 private:
  struct Stretch {
    std::shared_ptr<const LoadedSite> site;
    Knowledge known;  ///< Without the model, of which only the newest is kept.
    std::optional<RunEvent::Kind> opening;
    std::shared_ptr<std::string> records = std::make_shared<std::string>();  ///< Fixed once another follows.
    int64_t first_us = 0;
    int64_t last_us = 0;
  };

  Stretch& begin_stretch(std::optional<RunEvent::Kind> opening);
  void drop_oldest();

  std::deque<Stretch> stretches_;  ///< Never empty.
  size_t bytes_ = 0;
  std::optional<Clock::time_point> origin_;
};

}  // namespace rftrack
