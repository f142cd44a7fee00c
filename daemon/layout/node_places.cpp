#include "layout/node_places.h"

#include <algorithm>
#include <cmath>

#include "analysis/building/storey.h"

namespace rftrack {
namespace {

constexpr int kGridPlaces = 600;  ///< On all floors together.
constexpr double kFinestGridM = 0.5;
constexpr double kBeyondNodesM = 2;
constexpr double kWallReachM = 0.6;  ///< A node this near a room is in a socket of its wall.
/// Coordinates are rough, so all lengths well below this count as alike.
constexpr double kShortLinkM = 1;

/// The box round the nodes, with a margin. A slip such as 45 for 4.5 must not stretch it, so each side stops
/// near the second node from it.
Box search_box_m(const std::vector<Node>& nodes) {
  const auto range_m = [&](double Point::*axis) {
    std::vector<double> at_m(nodes.size());
    std::ranges::transform(nodes, at_m.begin(), [&](const Node& node) { return node.position_m.*axis; });
    std::ranges::sort(at_m);
    const size_t second = at_m.size() > 3 ? 1 : 0;
    const double low_m = at_m[second];
    const double high_m = at_m[at_m.size() - 1 - second];
    const double slack_m = (high_m - low_m) / 2;
    return std::pair(std::max(at_m.front(), low_m - slack_m) - kBeyondNodesM,
                     std::min(at_m.back(), high_m + slack_m) + kBeyondNodesM);
  };
  const auto [left_m, right_m] = range_m(&Point::x);
  const auto [bottom_m, top_m] = range_m(&Point::y);
  return {{left_m, bottom_m}, {right_m, top_m}};
}

}  // namespace

NodePlaces::NodePlaces(const Site& site, const std::vector<Node>& nodes)
    : stated_count_(static_cast<int>(nodes.size())) {
  const Box box_m = search_box_m(site.nodes);
  const std::vector<Floor> floors = site.storeys();
  for (const Floor& floor : floors) plans_.try_emplace(floor.number, site, floor.number, box_m);
  for (const Node& node : nodes) add(site, node);

  const FloorGrid grid =
      FloorGrid::covering(box_m, kFinestGridM, kGridPlaces / static_cast<int>(floors.size()));
  for (const auto& [floor, plan] : plans_) {
    for (int cell = 0; cell < grid.cells(); ++cell) {
      const Point at_m = plan.nearest_indoors_m(grid.centre_m(cell), kWallReachM);
      if (plan.room_at(at_m) != FloorPlan::kOutdoors) add(site, {.position_m = at_m, .floor = floor});
    }
  }

  paths_.reserve(places_.size() * stated_count_);
  for (int a = 0; a < count(); ++a) {
    for (int b = 0; b < stated_count_; ++b) paths_.push_back(trace(std::max(a, b), std::min(a, b)));
  }
}

void NodePlaces::add(const Site& site, const Node& node) {
  building::Point3 antenna = building::antenna_of(site, node);
  antenna.plan_m = plans_.at(node.floor).nearest_indoors_m(node.position_m, kWallReachM);
  places_.push_back({{node.position_m, node.floor}, antenna});
}

PathTerms NodePlaces::trace(int a, int b) const {
  const Entry& from = places_[a];
  const Entry& to = places_[b];
  const FloorPlan& plan = plans_.at(from.place.floor);
  const int floors = std::abs(from.place.floor - to.place.floor);
  // A link between floors is taken to change floor half way.
  const Point middle_m = 0.5 * (from.antenna.plan_m + to.antenna.plan_m);
  const int walls = floors == 0 ? plan.walls_between(from.antenna.plan_m, to.antenna.plan_m)
                                : plan.walls_between(from.antenna.plan_m, middle_m) +
                                      plans_.at(to.place.floor).walls_between(middle_m, to.antenna.plan_m);
  const double length_m = building::range_m(from.antenna, to.antenna);
  return {static_cast<float>(5 * std::log10(length_m * length_m + kShortLinkM * kShortLinkM)),
          static_cast<float>(walls), static_cast<float>(floors)};
}

}  // namespace rftrack
