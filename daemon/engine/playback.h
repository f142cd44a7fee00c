#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/progress.h"
#include "engine/engine.h"
#include "engine/run_event.h"
#include "engine/site_source.h"

namespace rftrack {

struct PlaybackOptions {
  std::string capture_path;
  std::string empty_path;  ///< A capture of the empty site, to take the baseline from.
  std::string filter;      ///< Overrules the site's.
  std::string model_path;  ///< Overrules the site's, and a recording's.
  SiteSource::Overrides overrides = [](Site&) {};  ///< Of settings that do not bear on tracking.
};

/// Plays a capture of any format into an Engine. One of our own recordings also brings the state that its run
/// started from, and the events that steered it.
class Playback {
 public:
  /// An empty `site_path` takes the site from the recording.
  Playback(const std::string& site_path, PlaybackOptions options);

  const SiteSource& source() const { return source_; }
  const LoadedSite& loaded() const { return loaded_; }

  /// The engine to start with. `known` becomes what it started from.
  std::unique_ptr<Engine> start(Knowledge& known);

  /// `between` is called wherever the engine may be changed from outside, and may throw to end the play.
  /// Logs what was skipped, and throws Error for a capture that cannot be used.
  void play(Engine& engine, const std::function<void()>& between, const Progress& progress);

 private:
  void play_recording(Engine& engine, const std::function<void()>& between, const Progress& progress);
  void follow(const RunEvent& event, Engine& engine);
  LoadedSite recorded_site(const RunEvent& event) const;

  PlaybackOptions options_;
  SiteSource source_;
  LoadedSite loaded_;
  bool is_recording_;
  std::optional<RunEvent> start_event_;
  bool follows_reloads_ = false;  ///< Only if the replay started from the same site as the run.
};

}  // namespace rftrack
