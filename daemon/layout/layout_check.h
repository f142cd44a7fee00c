#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "layout/link_levels.h"

namespace rftrack {

enum class LayoutVerdict : uint8_t {
  kConfirmed,    ///< Levels fall with distance, and no other layout fits better. A mirrored one fits as well.
  kUnconfirmed,  ///< Too few links are heard, or their levels do not decide.
  kMisplaced,
};

/// "confirmed", "unconfirmed" or "misplaced".
std::string_view verdict_name(LayoutVerdict verdict);

/// Where a misplaced node probably is.
struct NodeCorrection {
  int id = 0;
  Place place;
  /// The node that the site puts there, whose height goes with the place. Without one, the place is rough.
  std::optional<int> place_of_id;
};

struct LayoutCheck {
  LayoutVerdict verdict = LayoutVerdict::kUnconfirmed;
  std::string message;                      ///< For users. It names nodes by id, and has no user's text.
  std::vector<NodeCorrection> corrections;  ///< By id. Empty unless the verdict is `kMisplaced`.
  std::vector<int> unchecked_ids;           ///< Nodes that have too few links to be judged.

  std::vector<int> misplaced_ids() const;
};

/// Compares the nodes' coordinates with the levels of their links; docs/planning.md has the method. The same
/// input gives the same result. Throws Error if `levels` is for another number of nodes.
LayoutCheck check_layout(const Site& site, const LinkLevels& levels);

/// The nodes of the site that was checked, with the corrections made. Each keeps its id and name.
std::vector<Node> corrected_nodes(const Site& site, const LayoutCheck& check);

}  // namespace rftrack
