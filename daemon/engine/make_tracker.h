#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "estimate/tracker.h"

namespace rftrack {

constexpr std::string_view kDefaultFilter = "fusion";

/// Throws Error, with a suggestion, unless there is a filter of this name.
void check_filter_name(const std::string& name);

/// The tracker that `site.tracker.filter` names. Throws Error if there is none, or it cannot use the model.
std::unique_ptr<Tracker> make_tracker(const Site& site, TrackerStart start);

}  // namespace rftrack
