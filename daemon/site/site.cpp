#include "site/site.h"

#include <algorithm>

namespace rftrack {

int Site::node_index(int id) const {
  const auto found =
      std::find_if(nodes.begin(), nodes.end(), [id](const Node& node) { return node.id == id; });
  return found == nodes.end() ? -1 : static_cast<int>(found - nodes.begin());
}

Box Site::bounds_m() const {
  if (nodes.empty()) return {};
  Box box{nodes.front().position_m, nodes.front().position_m};
  for (const auto& [id, at] : nodes) {
    box.low = {std::min(box.low.x, at.x), std::min(box.low.y, at.y)};
    box.high = {std::max(box.high.x, at.x), std::max(box.high.y, at.y)};
  }
  return box;
}

}  // namespace rftrack
