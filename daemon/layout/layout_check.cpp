#include "layout/layout_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"
#include "layout/layout_search.h"

namespace rftrack {
namespace {

constexpr int kLeastLinks = 3;  ///< Of a node: one for its gain, and two for its place.
constexpr int kLeastNodes = 5;
constexpr size_t kMostInSentence = 6;
// Logs of odds.
constexpr double kOddsToName = 0.7;  ///< 2 to 1 for a mistake, against the stated layout.
constexpr double kOddsToTrust = 3;   ///< 20 to 1 for a layout, against levels that say nothing of places.

/// Indices of the nodes that have enough links to each other.
std::vector<int> well_heard_nodes(const LinkLevels& levels) {
  std::vector<int> nodes(levels.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  for (std::vector<int> before; before != nodes;) {
    before = nodes;
    std::erase_if(nodes, [&](int a) {
      return std::ranges::count_if(before, [&](int b) { return levels.level_dbm(a, b).has_value(); }) <
             kLeastLinks;
    });
  }
  return nodes;
}

std::vector<HeardLink> links_among(const std::vector<int>& nodes, const LinkLevels& levels) {
  std::vector<HeardLink> links;
  for (int a = 0; a < std::ssize(nodes); ++a) {
    for (int b = 0; b < a; ++b) {
      if (const auto level_dbm = levels.level_dbm(nodes[a], nodes[b])) links.push_back({a, b, *level_dbm});
    }
  }
  return links;
}

std::vector<NodeCorrection> corrections_of(const Arrangement& arrangement, const NodePlaces& places,
                                           const std::vector<Node>& nodes) {
  std::vector<NodeCorrection> corrections;
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const int index = arrangement.place_of[node];
    if (index == node) continue;
    NodeCorrection correction{nodes[node].id, places.place(index)};
    if (index < places.stated_count()) {
      correction.place_of_id = nodes[index].id;
    } else {
      Point& at_m = correction.place.position_m;
      at_m = {std::round(10 * at_m.x) / 10 + 0.0, std::round(10 * at_m.y) / 10 + 0.0};  // Never minus zero.
    }
    corrections.push_back(correction);
  }
  return corrections;
}

/// "1, 2 and 3".
std::string listed(const std::vector<int>& ids) {
  if (ids.size() == 1) return std::to_string(ids.front());
  return fmt::format("{} and {}", fmt::join(ids.begin(), ids.end() - 1, ", "), ids.back());
}

std::string describe(const Site& site, const std::vector<NodeCorrection>& corrections) {
  if (corrections.size() > kMostInSentence) {
    // A house that is listed as one floor fits best when it is unfolded, which looks like a great shuffle.
    return fmt::format("The signal levels contradict the layout: {} of the {} nodes are probably mixed up{}.",
                       corrections.size(), site.node_count(),
                       site.has_several_floors() ? "" : ", unless some are on another floor");
  }
  std::vector<std::string> clauses;
  std::vector<int> shuffled_ids;
  for (const NodeCorrection& correction : corrections) {
    const auto& [id, place, place_of_id] = correction;
    if (!place_of_id) {
      clauses.push_back(fmt::format(
          "node {} is probably near x {:.1f}, y {:.1f}{}", id, place.position_m.x, place.position_m.y,
          site.has_several_floors() ? fmt::format(" on floor {}", place.floor) : ""));
    } else if (std::ranges::find(corrections, *place_of_id, &NodeCorrection::id)->place_of_id != id) {
      shuffled_ids.push_back(id);
    } else if (id < *place_of_id) {
      clauses.push_back(fmt::format("nodes {} and {} are probably swapped", id, *place_of_id));
    }
  }
  if (!shuffled_ids.empty())
    clauses.push_back(fmt::format("nodes {} are probably in each other's places", listed(shuffled_ids)));
  return fmt::format("The signal levels contradict the layout: {}.", fmt::join(clauses, "; "));
}

}  // namespace

std::string_view verdict_name(LayoutVerdict verdict) {
  if (verdict == LayoutVerdict::kConfirmed) return "confirmed";
  return verdict == LayoutVerdict::kMisplaced ? "misplaced" : "unconfirmed";
}

std::vector<int> LayoutCheck::misplaced_ids() const {
  std::vector<int> ids(corrections.size());
  std::ranges::transform(corrections, ids.begin(), &NodeCorrection::id);
  return ids;
}

LayoutCheck check_layout(const Site& site, const LinkLevels& levels) {
  if (levels.node_count() != site.node_count())
    throw Error("the levels are of {} nodes, and the site has {}", levels.node_count(), site.node_count());
  LayoutCheck check;
  const std::vector<int> heard = well_heard_nodes(levels);
  std::vector<Node> nodes;
  for (int node = 0; node < site.node_count(); ++node) {
    if (std::ranges::binary_search(heard, node)) {
      nodes.push_back(site.nodes[node]);
    } else {
      check.unchecked_ids.push_back(site.nodes[node].id);
    }
  }
  if (std::ssize(nodes) < kLeastNodes) {
    check.message =
        fmt::format("Cannot confirm the layout: it takes {} nodes that hear each other.", kLeastNodes);
    return check;
  }

  const NodePlaces places(site, nodes);
  const LevelModel model(places, links_among(heard, levels));
  const SearchResult found = search_arrangements(model);
  const Arrangement& best = found.best;
  if (!(best.score >= kOddsToTrust && best.fit.slopes_db[0] < 0)) {
    check.message = "Cannot confirm the layout: the signal levels here say too little about distance.";
  } else if (found.odds() >= kOddsToName) {
    check.verdict = LayoutVerdict::kMisplaced;
    check.corrections = corrections_of(best, places, nodes);
    check.message = describe(site, check.corrections);
  } else if (best.place_of != found.stated.place_of) {
    check.message = "Cannot confirm the layout: another fits the signal levels about as well.";
  } else {
    check.verdict = LayoutVerdict::kConfirmed;
    const std::vector<int>& ids = check.unchecked_ids;
    check.message = ids.empty() ? "The signal levels agree with the layout."
                                : fmt::format(
                                      "The signal levels agree with the layout, but too little is heard of "
                                      "{} {} to check.",
                                      ids.size() == 1 ? "node" : "nodes", listed(ids));
  }
  return check;
}

std::vector<Node> corrected_nodes(const Site& site, const LayoutCheck& check) {
  std::vector<Node> nodes = site.nodes;
  for (const auto& [id, place, place_of_id] : check.corrections) {
    Node& node = nodes.at(site.node_index(id));
    node.position_m = place.position_m;
    node.floor = place.floor;
    if (place_of_id) node.height_m = site.nodes.at(site.node_index(*place_of_id)).height_m;
  }
  return nodes;
}

}  // namespace rftrack
