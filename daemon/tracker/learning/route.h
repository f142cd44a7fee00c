#pragma once

#include <span>
#include <vector>

#include "estimate/walk.h"

namespace rftrack {

/// Works out where along a route the walker was at each instant. `route` has points in walking order, each
/// with a time of arrival that may be some seconds off; the legs between them are straight, and the walker
/// may pause anywhere. Throws Error if the route's times are not within the capture.
std::vector<TimedPoint> align_route(const Site& site, std::span<const Column> columns,
                                    std::span<const TimedPoint> route,
                                    const std::shared_ptr<const Baseline>& baseline = nullptr);

}  // namespace rftrack
