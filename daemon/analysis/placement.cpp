#include "analysis/placement.h"

#include <algorithm>
#include <atomic>

#include "base/error.h"
#include "base/parallel.h"

namespace rftrack {
namespace {

constexpr double kClearanceM = 0.3;
constexpr double kCandidates = 400;  ///< About this many cover the floor.
constexpr double kReachDecays = 12;  ///< A link tells nothing past this many decay lengths.

/// A node's distance from each cell of a map.
struct Ranges {
  Ranges(Point from_m, const std::vector<Point>& cells_m) : node_m(from_m) {
    for (const Point cell_m : cells_m) range_m.push_back(std::max(distance(node_m, cell_m), 1e-9));
  }

  Point node_m;
  std::vector<double> range_m;
};

/// Adds both directions of the links from a new node to all the others.
void add_node(std::vector<Information>& cells, const std::vector<Point>& cells_m, const Ranges& added,
              const std::vector<Ranges>& others, const ModelParameters& model) {
  for (const Ranges& other : others) {
    const double length_m = distance(added.node_m, other.node_m);
    for (size_t cell = 0; cell < cells.size(); ++cell) {
      const double excess_m = added.range_m[cell] + other.range_m[cell] - length_m;
      if (excess_m > kReachDecays * model.decay_m) continue;
      const double slope_db_per_m = model.gain_db / model.decay_m * std::exp(-excess_m / model.decay_m);
      const Point away = 1 / added.range_m[cell] * (cells_m[cell] - added.node_m) +
                         1 / other.range_m[cell] * (cells_m[cell] - other.node_m);
      cells[cell].add(slope_db_per_m * away, 2 / model.noise_var_db2);
    }
  }
}

double mean_bound_m(const std::vector<Information>& cells) {
  double sum_m = 0;
  for (const Information& cell : cells) sum_m += bound_m(cell);
  return sum_m / static_cast<double>(cells.size());
}

/// From one end up to, but not at, the other.
void add_line(std::vector<Point>& places_m, Point from_m, Point to_m, double step_m) {
  const int steps =
      static_cast<int>(std::clamp(std::round(distance(from_m, to_m) / step_m), 1.0, kCandidates));
  for (int step = 0; step < steps; ++step) places_m.push_back(from_m + 1.0 * step / steps * (to_m - from_m));
}

}  // namespace

std::vector<Point> candidate_places_m(const Site& site, bool walls_only) {
  const auto [low, high] = site.bounds_m();
  const double step_m = std::max(0.25, std::sqrt((high.x - low.x) * (high.y - low.y) / kCandidates));
  std::vector<Polygon> walls{{low, {high.x, low.y}, high, {low.x, high.y}}};
  std::vector<Point> places_m;
  if (walls_only) {
    for (const Zone& zone : site.zones) walls.push_back(zone.polygon_m);
  } else {
    std::vector<Point> row_starts_m;
    add_line(row_starts_m, low, {low.x, high.y}, step_m);
    for (const Point start : row_starts_m) add_line(places_m, start, {high.x, start.y}, step_m);
  }
  for (const Polygon& wall : walls) {
    for (size_t corner = 0; corner < wall.size(); ++corner) {
      add_line(places_m, wall[corner], wall[(corner + 1) % wall.size()], step_m);
    }
  }
  return places_m;
}

std::vector<Suggestion> suggest_nodes(const Site& site, BoundMap& map, int count,
                                      std::vector<Point> candidates_m, const Progress& progress) {
  if (site.node_count() + count > kMaxNodes) {
    throw UsageError("a network has at most {} nodes, so this site has room for {} more", kMaxNodes,
                     kMaxNodes - site.node_count());
  }
  std::vector<Point> cells_m;
  for (size_t cell = 0; cell < map.cells.size(); ++cell) cells_m.push_back(map.centre_m(cell));
  std::vector<Ranges> nodes;
  const auto place = [&](Point node_m) {
    nodes.emplace_back(node_m, cells_m);
    std::erase_if(candidates_m,
                  [&](Point candidate_m) { return distance(candidate_m, node_m) < kClearanceM; });
  };
  for (const Node& node : site.nodes) place(node.position_m);

  std::vector<Suggestion> suggestions;
  int id = 0;
  for (int round = 0; round < count && !candidates_m.empty(); ++round) {
    std::vector<double> means_m(candidates_m.size());
    std::atomic<int> tried = 0;
    parallel_for(static_cast<int>(means_m.size()), [&](int candidate) {
      std::vector<Information> cells = map.cells;
      add_node(cells, cells_m, {candidates_m[candidate], cells_m}, nodes, site.model_parameters);
      means_m[candidate] = mean_bound_m(cells);
      progress((round + ++tried / static_cast<double>(means_m.size())) / count);
    });
    const auto best = std::min_element(means_m.begin(), means_m.end());
    const Point best_m = candidates_m[best - means_m.begin()];
    add_node(map.cells, cells_m, {best_m, cells_m}, nodes, site.model_parameters);
    place(best_m);
    ++id;
    while (site.node_index(id) >= 0) ++id;
    suggestions.push_back({{id, best_m}, *best});
  }
  return suggestions;
}

}  // namespace rftrack
