#pragma once

#include <memory>
#include <string>
#include <vector>

#include "estimate/tracker.h"

namespace rftrack {

/// Every filter name but `fusion`.
std::vector<std::string> paper_filter_names();

/// The papers' filter that `site.tracker.filter` names, with what the papers take as given: a baseline
/// and the knowledge that someone is there. Throws Error for an unknown name, a model that the filter
/// cannot use, or a site that is too large for its pixels.
std::unique_ptr<Tracker> make_paper_tracker(const Site& site, TrackerStart start);

}  // namespace rftrack
