#pragma once

#include <functional>
#include <vector>

#include "engine/playback.h"
#include "outputs/reporter.h"

namespace rftrack {

struct ReplayOptions {
  double speed = 0;  ///< Times real time; 0 is as fast as it can.
  std::vector<OutputFactory> outputs;
  Progress progress = ignore_progress;
  std::function<void(const Instant&)> on_instant;
};

/// Tracks a capture to its end. With a speed or outputs it runs as the daemon does, and SIGINT or SIGTERM
/// ends it early and in good order; without them it needs no thread or socket.
void replay(Playback& playback, ReplayOptions options);

}  // namespace rftrack
