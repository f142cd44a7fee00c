#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/progress.h"
#include "estimate/baseline.h"
#include "input/input_summary.h"

namespace rftrack {

/// Logs what was skipped in a capture, and whatever in it does not fit the site.
void log_input_warnings(const std::string& path, const InputSummary& summary, const Site& site);

/// `read_capture`, followed by `log_input_warnings`.
void read_with_warnings(const std::string& path, const Site& site,
                        const std::function<void(const Column&)>& on_column,
                        const Progress& progress = ignore_progress);

/// The baseline of a capture of the empty site, for `--empty`. Null if `path` is empty.
std::shared_ptr<const Baseline> read_baseline(const std::string& path, const Site& site,
                                              const Progress& progress = ignore_progress);

}  // namespace rftrack
