#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "service/event_loop.h"
#include "service/reporter.h"
#include "service/state/site_source.h"

namespace rftrack {

struct DaemonOptions {
  std::string state_directory;  ///< Empty: nothing is kept.
  std::string control_path;     ///< Empty: no control socket.
  std::string record_path;      ///< Empty: no recording.
  uint64_t record_max_bytes = 0;
  std::vector<OutletFactory> outlets;
  std::function<void()> on_ready = [] {};
};

/// Tracks what the base station sends until SIGTERM or SIGINT, or until `loop` is stopped.
/// Throws Error if it cannot start. A missing stick, broker or disk is no such reason.
void run_daemon(EventLoop& loop, const SiteSource& source, DaemonOptions options);

}  // namespace rftrack
