#include "site/unplaced.h"

#include <algorithm>
#include <numbers>

#include "base/error.h"
#include "base/text.h"

namespace rftrack {

Point stand_in_m(int id, int count) {
  constexpr double kRadiusM = 3;
  const double angle = 2 * std::numbers::pi * (id - 1) / count;
  return kRadiusM * Point{1 + std::cos(angle), 1 + std::sin(angle)};
}

std::vector<int> find_stand_ins(const std::vector<Node>& nodes, std::string_view text) {
  constexpr double kRoundingM = 0.008;
  // A few real places may lie on the circle by chance, as (6, 3) and (0, 3) do.
  constexpr size_t kBeyondChance = 3;
  if (nodes.empty() || text.find(kStandInRemark) == std::string_view::npos) return {};
  std::vector<int> most;
  for (int count = nodes.back().id; count <= kMaxNodes; ++count) {  // The last ones may have been deleted.
    std::vector<int> ids;
    for (const Node& node : nodes) {
      if (distance(node.position_m, stand_in_m(node.id, count)) < kRoundingM) ids.push_back(node.id);
    }
    if (ids.size() > most.size()) most = ids;
  }
  return most.size() >= std::min(kBeyondChance, nodes.size()) ? most : std::vector<int>();
}

void set_stand_ins_aside(Site& site) {
  for (const int id : std::exchange(site.stand_in_ids, {})) {
    const auto node = site.nodes.begin() + site.node_index(id);
    site.unplaced.push_back(*node);
    site.nodes.erase(node);
  }
  std::ranges::sort(site.unplaced, {}, &Node::id);
}

std::string describe_unplaced(const Site& site) {
  constexpr std::string_view kCure = "place them on the page, or give each its 'x' and 'y' in the site file";
  if (!site.stand_in_ids.empty()) {
    return fmt::format(
        "nodes {} still have the stand-in positions of 'rftrack init', which the daemon does not use and "
        "which make any track wrong; {}",
        join_numbers(site.stand_in_ids), kCure);
  }
  if (site.unplaced.empty()) {
    return site.nodes.empty() ? "the site has no nodes yet; plug them in, and place them on the page" : "";
  }
  if (!site.can_track()) {
    return fmt::format("{} of the {} nodes {} not placed yet, so nobody is tracked; {}", site.unplaced.size(),
                       site.nodes.size() + site.unplaced.size(), site.unplaced.size() == 1 ? "is" : "are",
                       kCure);
  }
  std::vector<int> ids;
  ids.reserve(site.unplaced.size());
  for (const Node& node : site.unplaced) ids.push_back(node.id);
  return ids.size() == 1
             ? fmt::format("node {} is not placed yet, and so not used; place or remove it", ids.front())
             : fmt::format("nodes {} are not placed yet, and so not used; place or remove them",
                           join_numbers(ids));
}

void require_places(const Site& site, const std::string& source_name) {
  if (!site.can_track()) throw Error("{}: {}", source_name, describe_unplaced(site));
}

}  // namespace rftrack
