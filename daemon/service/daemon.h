#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "engine/site_source.h"
#include "outputs/reporter.h"
#include "service/event_loop.h"

namespace rftrack {

struct DaemonOptions {
  std::string state_directory;  ///< Empty: nothing is kept.
  std::string control_path;     ///< Empty: no control socket.
  std::string record_path;      ///< Empty: no recording.
  uint64_t record_max_bytes = 0;
  std::vector<OutputFactory> outputs;
  std::function<void()> on_ready = [] {};
};

/// Tracks what the base station sends until SIGTERM or SIGINT, or until `loop` is stopped.
/// Throws Error if it cannot start. A missing base station, broker or disk is no such reason.
void run_daemon(EventLoop& loop, const SiteSource& source, DaemonOptions options);

}  // namespace rftrack
