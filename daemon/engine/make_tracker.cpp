#include "engine/make_tracker.h"

#include <algorithm>

#include "base/error.h"
#include "base/suggest.h"
#include "papers/paper_tracker.h"
#include "tracker/fusion_tracker.h"

namespace rftrack {

void check_filter_name(const std::string& name) {
  std::vector<std::string> names = paper_filter_names();
  names.emplace(names.begin(), kDefaultFilter);
  if (std::find(names.begin(), names.end(), name) != names.end()) return;
  throw Error("there is no filter '{}'; {}", name, suggest(name, names));
}

std::unique_ptr<Tracker> make_tracker(const Site& site, TrackerStart start) {
  check_filter_name(site.tracker.filter);
  if (site.tracker.filter == kDefaultFilter) return std::make_unique<FusionTracker>(site, std::move(start));
  return make_paper_tracker(site, std::move(start));
}

}  // namespace rftrack
