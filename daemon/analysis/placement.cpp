#include "analysis/placement.h"

#include <algorithm>
#include <atomic>

#include "base/error.h"
#include "base/parallel.h"

namespace rftrack {
namespace {

constexpr double kClearanceM = 0.3;
constexpr double kCandidates = 400;  ///< About this many cover a floor.
constexpr double kSocketDepthM = 0.05;

/// The cells of one floor that count, and what new nodes would add to them.
class FloorTrial {
 public:
  FloorTrial(const Site& site, FloorBounds& floor)
      : model_(site, floor.storey.floor.number), map_(&floor.map) {
    for (size_t cell = 0; cell < map_->cells.size(); ++cell) {
      if (map_->outdoors[cell]) continue;
      cells_.push_back(cell);
      cells_m_.push_back(map_->centre_m(cell));
    }
    for (const Node& node : site.nodes) nodes_.push_back(ranges_of(building::antenna_of(site, node)));
  }

  size_t cell_count() const { return cells_.size(); }

  /// The sum of the cells' bounds, were there a node at this place.
  double total_with_m(building::Point3 antenna) const {
    double total_m = 0;
    for (const Information& cell : cells_with(ranges_of(antenna))) total_m += bound_m(cell);
    return total_m;
  }

  void add(building::Point3 antenna) {
    Ranges added = ranges_of(antenna);
    const std::vector<Information> cells = cells_with(added);
    for (size_t cell = 0; cell < cells.size(); ++cell) map_->cells[cells_[cell]] = cells[cell];
    nodes_.push_back(std::move(added));
  }

 private:
  /// A node's distance on the plan from each cell.
  struct Ranges {
    building::Point3 antenna;
    std::vector<double> range_m;
  };

  Ranges ranges_of(building::Point3 antenna) const {
    Ranges ranges{antenna};
    for (const Point cell_m : cells_m_) ranges.range_m.push_back(distance(antenna.plan_m, cell_m));
    return ranges;
  }

  /// With both directions of the links from a new node to all the others.
  std::vector<Information> cells_with(const Ranges& added) const {
    std::vector<Information> cells(cells_.size());
    for (size_t cell = 0; cell < cells.size(); ++cell) cells[cell] = map_->cells[cells_[cell]];
    for (const Ranges& other : nodes_) {
      const double reach_m = model_.reach_m(added.antenna, other.antenna);
      for (size_t cell = 0; cell < cells.size(); ++cell) {
        if (added.range_m[cell] + other.range_m[cell] > reach_m) continue;
        const LinkResponse response = model_.response(added.antenna, other.antenna, cells_m_[cell]);
        cells[cell].add(response.gradient_db_per_m, 2 / response.var_db2);
      }
    }
    return cells;
  }

  StandingModel model_;
  BoundMap* map_;
  std::vector<size_t> cells_;  ///< Indices into the map.
  std::vector<Point> cells_m_;
  std::vector<Ranges> nodes_;
};

/// From one end up to, but not at, the other.
void add_line(std::vector<Point>& places_m, Point from_m, Point to_m, double step_m) {
  const int steps =
      static_cast<int>(std::clamp(std::round(distance(from_m, to_m) / step_m), 1.0, kCandidates));
  for (int step = 0; step < steps; ++step) places_m.push_back(from_m + 1.0 * step / steps * (to_m - from_m));
}

std::vector<Point> candidates_on(const Site& site, const building::Storey& storey, bool walls_only) {
  const Box box_m = storey.has_rooms() ? storey.box_m : building::node_box_m(site, storey.floor.number);
  const auto [low, high] = box_m;
  const double step_m = std::max(0.25, std::sqrt((high.x - low.x) * (high.y - low.y) / kCandidates));
  std::vector<Point> places_m;
  if (!walls_only) {
    std::vector<Point> row_starts_m;
    add_line(row_starts_m, low, {low.x, high.y}, step_m);
    for (const Point start : row_starts_m) add_line(places_m, start, {high.x, start.y}, step_m);
  }
  if (storey.has_rooms()) {
    for (const building::Wall& wall : storey.walls) {
      const Point inward = -kSocketDepthM * wall.outward;
      const Point along = kSocketDepthM / wall.length_m() * (wall.to_m - wall.from_m);
      if (!wall.door) add_line(places_m, wall.from_m + inward + along, wall.to_m + inward, step_m);
    }
    std::erase_if(places_m, [&](Point at_m) { return storey.depth_m(at_m) < kSocketDepthM / 2; });
    return places_m;
  }
  std::vector<Polygon> borders{building::corners(box_m)};
  for (const Zone& zone : site.zones) {
    if (walls_only && zone.floor == storey.floor.number) borders.push_back(zone.polygon_m);
  }
  for (const Polygon& border : borders) {
    for (size_t corner = 0; corner < border.size(); ++corner)
      add_line(places_m, border[corner], border[(corner + 1) % border.size()], step_m);
  }
  return places_m;
}

}  // namespace

std::vector<Place> candidate_places(const Site& site, bool walls_only) {
  std::vector<Place> places;
  for (const building::Storey& storey : building::storeys_of(site)) {
    for (const Point at_m : candidates_on(site, storey, walls_only))
      places.push_back({at_m, storey.floor.number});
  }
  return places;
}

std::vector<Suggestion> suggest_nodes(const Site& site, std::span<FloorBounds> floors, int count,
                                      std::vector<Place> candidates, const Progress& progress) {
  if (site.node_count() + count > kMaxNodes) {
    throw UsageError("a network has at most {} nodes, so this site has room for {} more", kMaxNodes,
                     kMaxNodes - site.node_count());
  }
  std::vector<FloorTrial> trials;
  size_t cell_count = 0;
  for (FloorBounds& floor : floors) cell_count += trials.emplace_back(site, floor).cell_count();
  const auto keep_clear_of = [&](const Node& node) {
    std::erase_if(candidates, [&](Place place) {
      return place.floor == node.floor && distance(place.position_m, node.position_m) < kClearanceM;
    });
  };
  for (const Node& node : site.nodes) keep_clear_of(node);
  const bool has_heights =
      std::ranges::any_of(site.nodes, [](const Node& node) { return node.height_m.has_value(); });
  const auto node_at = [&](Place place, int id) {
    return Node{id, place.position_m, place.floor,
                has_heights ? std::optional(building::kUsualNodeHeightM) : std::nullopt};
  };

  std::vector<Suggestion> suggestions;
  int id = 0;
  for (int round = 0; round < count && !candidates.empty(); ++round) {
    ++id;
    while (site.node_index(id) >= 0) ++id;
    std::vector<double> totals_m(candidates.size());
    std::atomic<int> tried = 0;
    parallel_for(static_cast<int>(totals_m.size()), [&](int candidate) {
      const building::Point3 antenna = building::antenna_of(site, node_at(candidates[candidate], id));
      for (const FloorTrial& trial : trials) totals_m[candidate] += trial.total_with_m(antenna);
      progress((round + ++tried / static_cast<double>(totals_m.size())) / count);
    });
    const auto best = std::ranges::min_element(totals_m);
    const Node node = node_at(candidates[best - totals_m.begin()], id);
    for (FloorTrial& trial : trials) trial.add(building::antenna_of(site, node));
    keep_clear_of(node);
    suggestions.push_back({node, *best / static_cast<double>(cell_count)});
  }
  return suggestions;
}

}  // namespace rftrack
