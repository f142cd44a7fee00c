#include "tracking/make_tracker.h"

#include "base/error.h"
#include "tracking/fusion/fusion_tracker.h"

namespace rftrack {

void check_filter_name(const std::string& name) {
  if (name != kDefaultFilter) throw Error("there is no filter '{}'", name);
}

std::unique_ptr<Tracker> make_tracker(const Site& site, TrackerStart start) {
  check_filter_name(site.tracker.filter);
  return std::make_unique<FusionTracker>(site, std::move(start));
}

}  // namespace rftrack
