#pragma once

#include <optional>
#include <span>
#include <vector>

#include "estimate/walk.h"
#include "papers/models/link_table.h"

namespace rftrack::papers {

/// A capture, with what is known of the one person in it. It refers to the columns and does not own them.
struct LabelledWalk {
  std::span<const Column> columns;
  /// For each column; none while the site may be empty or hold several people.
  std::vector<std::optional<Point>> positions_m;
  bool is_truth = false;        ///< Otherwise the positions are only estimates.
  LinkTable<float> levels_dbm;  ///< Of the empty site, on this walk's day. NaN for a link never heard.
};

/// Positions come from `track`, across gaps of up to 1 s. Levels come from the walk's baseline where it has
/// one, and otherwise from the RSS that is most common while the person is not known to be near the link.
LabelledWalk label_walk(const Site& site, const Walk& walk, std::span<const TimedPoint> track, bool is_truth);

/// All that is known is that one person is there from start to end.
LabelledWalk occupied_throughout(const Site& site, std::span<const Column> columns);

}  // namespace rftrack::papers
