#include "outputs/web/edit/consequences.h"

#include <algorithm>

#include "estimate/correction.h"

namespace rftrack::web {

std::vector<MovedNode> moved_nodes(const Site& before, const Site& after) {
  constexpr double kRoundingM = 1e-3;
  std::vector<MovedNode> moved;
  std::vector<Point> shifts_m;
  for (const Node& node : after.nodes) {
    if (before.node_index(node.id) < 0) continue;
    const Node& was = before.nodes[before.node_index(node.id)];
    const Point shift_m = shifts_m.emplace_back(node.position_m - was.position_m);
    if (node.floor != was.floor) {
      moved.push_back({node.id});
    } else if (norm(shift_m) > kLargestCorrectionM + kRoundingM) {
      moved.push_back({node.id, norm(shift_m)});
    }
  }
  if (std::ranges::all_of(shifts_m,
                          [&](Point shift_m) { return distance(shift_m, shifts_m[0]) < kRoundingM; })) {
    std::erase_if(moved, [](const MovedNode& node) { return node.distance_m.has_value(); });
  }
  return moved;
}

}  // namespace rftrack::web
