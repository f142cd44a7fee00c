#include "site/site.h"

#include <algorithm>
#include <set>

namespace rftrack {

bool same_places(const std::vector<Node>& a, const std::vector<Node>& b) {
  return std::ranges::equal(a, b, [](const Node& one, const Node& other) {
    return one.id == other.id && one.position_m == other.position_m && one.floor == other.floor &&
           one.height_m == other.height_m;
  });
}

std::vector<Node> Site::listed_nodes() const {
  std::vector<Node> listed = nodes;
  listed.insert(listed.end(), unplaced.begin(), unplaced.end());
  std::ranges::sort(listed, {}, &Node::id);
  return listed;
}

Site with_unplaced(Site site) {
  site.nodes = site.listed_nodes();
  site.unplaced.clear();
  return site;
}

int Site::node_index(int id) const {
  const auto found =
      std::find_if(nodes.begin(), nodes.end(), [id](const Node& node) { return node.id == id; });
  return found == nodes.end() ? -1 : static_cast<int>(found - nodes.begin());
}

Box Site::bounds_m() const {
  if (nodes.empty()) return {};
  Box box{nodes.front().position_m, nodes.front().position_m};
  for (const Node& node : nodes) {
    const Point at = node.position_m;
    box.low = {std::min(box.low.x, at.x), std::min(box.low.y, at.y)};
    box.high = {std::max(box.high.x, at.x), std::max(box.high.y, at.y)};
  }
  return box;
}

std::vector<Floor> Site::storeys() const {
  std::set<int> numbers;
  for (const Node& node : nodes) numbers.insert(node.floor);
  std::vector<Floor> found;
  for (const int number : numbers) {
    const auto listed = std::ranges::find(floors, number, &Floor::number);
    found.push_back({number, listed == floors.end() ? "" : listed->name, elevation_m(number)});
  }
  return found;
}

bool Site::has_several_floors() const {
  return std::ranges::any_of(nodes, [this](const Node& node) { return node.floor != nodes.front().floor; });
}

double Site::elevation_m(int floor) const {
  // A floor that is not listed lies the usual distance from the nearest listed one on the way to floor 0.
  Floor known;
  for (const Floor& listed : floors) {
    const bool on_the_way = listed.number * floor >= 0 && std::abs(listed.number) <= std::abs(floor);
    if (on_the_way && std::abs(listed.number) >= std::abs(known.number)) known = listed;
  }
  return known.elevation_m + kUsualStoreyM * (floor - known.number);
}

bool Site::has_rooms(int floor) const {
  return std::ranges::any_of(zones, [floor](const Zone& zone) { return zone.room && zone.floor == floor; });
}

}  // namespace rftrack
