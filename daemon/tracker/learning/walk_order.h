#pragma once

#include <optional>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// The smallest room that holds the place, else the smallest zone, else null.
const Zone* room_at(const Site& site, Place place);

/// Whether the straight line between two places stays on one floor and crosses the edge of no room.
bool is_in_the_open(const Site& site, Place from, Place to);

/// A short order, by way of doors and stairs, that takes one room at a time. It begins near `start`, or
/// without one at whichever of its ends is nearer to floor 0.
std::vector<Place> in_walking_order(const Site& site, std::vector<Place> places, std::optional<Place> start);

}  // namespace rftrack
