#pragma once

#include <functional>
#include <string>

#include "input/column.h"
#include "input/input_summary.h"

namespace rftrack {

/// Whether this is a serial port or tcp://HOST:PORT, as opposed to a capture.
bool is_live_source(const std::string& path);

/// Reads a whole capture, or listens to a base station for `listen_s`. Throws Error if no frames, link lines
/// or status of a base station come, or if they do not match the site.
InputSummary read_capture_or_device(const std::string& path, const Site& site, double listen_s,
                                    const std::function<void(const Column&)>& on_column);

}  // namespace rftrack
