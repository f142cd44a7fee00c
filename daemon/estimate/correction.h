#pragma once

#include <optional>
#include <vector>

#include "estimate/stored_model.h"

namespace rftrack {

/// A node whose coordinates change by up to this much, on the same floor, counts as measured again and not as
/// moved, so what was learned on its links stays.
constexpr double kLargestCorrectionM = 0.5;

struct MovedNode {
  int id = 0;
  std::optional<double> distance_m;  ///< None if it went to another floor.
};

/// What a change of coordinates means for what has been learned.
struct Correction {
  Point origin_shift_m;          ///< Added to every coordinate. Zero unless it is larger than a correction.
  std::vector<MovedNode> moved;  ///< Their links lose what was learned.
};

/// Compares the nodes that are in both lists. A guided `model` does not rest on the nodes' coordinates, and
/// shows by its links' levels when a node has really moved, so it survives a correction of any size to a few
/// nodes.
Correction compare_nodes(const std::vector<Node>& before, const Site& after, const StoredModel* model);

/// Drops the links of nodes that have moved or gone, follows a new origin, and notes where the nodes stand
/// now. Returns a sentence for the log about what changed, or nothing if all links are kept and no node is
/// new.
std::string fit_to_site(StoredModel& model, const Site& site);

}  // namespace rftrack
