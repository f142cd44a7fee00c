#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "site/site.h"

namespace rftrack {

// Signal levels are the same in a mirror, so only a walk shows nodes that are drawn the wrong way round.

/// Somewhere that the user is asked to stand for a few seconds.
struct TestStop {
  std::string name;  ///< Of the zone whose middle it is. Empty for a spot that only the plan can show.
  Place place;
  std::vector<Place> seen;  ///< Where the tracker put them meanwhile. Empty if it saw nobody.
};

/// The middles of the rooms or zones, and spots near the corners of a floor that has few. Each is the one
/// that adds most to those before it, so ask for them in turn until the verdict is no longer `kUndecided`.
std::vector<TestStop> test_stops(const Site& site);

enum class TestWalkVerdict : uint8_t {
  kUndecided,  ///< It takes more stops, or stops at which the user is seen.
  kMatches,
  kTurned,    ///< The nodes are mirrored or rotated on the plan, or their floors are in reverse order.
  kMismatch,  ///< The user was seen elsewhere, and no mirror or rotation explains it.
};

/// "undecided", "matches", "turned" or "mismatch".
std::string_view verdict_name(TestWalkVerdict verdict);

struct TestWalkResult {
  TestWalkVerdict verdict = TestWalkVerdict::kUndecided;
  std::string message;  ///< For users. It has no user's text.
  /// With `kTurned`: the site's nodes, turned back within the box round them.
  std::vector<Node> corrected_nodes;
};

/// `stops` are those that the user has stood at so far.
TestWalkResult judge_test_walk(const Site& site, std::span<const TestStop> stops);

}  // namespace rftrack
