#pragma once

#include <functional>
#include <string>

#include "input/column.h"
#include "input/input_summary.h"

namespace rftrack {

/// Reads a whole capture, or listens to a base station for `listen_s`. Throws Error if neither frames nor a
/// base station's status come, or if they do not match the site.
InputSummary read_capture_or_device(const std::string& path, const Site& site, double listen_s,
                                    const std::function<void(const Column&)>& on_column);

}  // namespace rftrack
