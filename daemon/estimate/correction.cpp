#include "estimate/correction.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"

namespace rftrack {
namespace {

constexpr double kLimitM = kLargestCorrectionM + 1e-3;  // Allows for rounding.

// These two read `shared` as docs/models.md lays it out.

bool is_guided_with_levels(const StoredModel& model) {
  return model.kind == "auto" && model.kind_version >= 2 && model.shared.size() > 5 && model.shared[5] == 2;
}

void shift_maps(StoredModel& model, Point shift_m) {
  const bool is_gaussian_process = model.kind.starts_with("gp") || model.kind.starts_with("heteroscedastic");
  const size_t origin = is_gaussian_process ? 3 : 0;
  if ((model.kind != "auto" && !is_gaussian_process) || model.shared.size() < origin + 2) return;
  model.shared[origin] += static_cast<float>(shift_m.x);
  model.shared[origin + 1] += static_cast<float>(shift_m.y);
}

/// Of each coordinate by itself.
Point median(std::vector<Point> points) {
  if (points.empty()) return {};
  const auto middle = points.begin() + std::ssize(points) / 2;
  std::ranges::nth_element(points, middle, {}, &Point::x);
  const double x = middle->x;
  std::ranges::nth_element(points, middle, {}, &Point::y);
  return {x, middle->y};
}

/// Such as "nodes 3, 7 moved; ", or nothing.
std::string describe(const std::vector<int>& ids, std::string_view change) {
  return ids.empty() ? ""
                     : fmt::format("node{} {} {}; ", ids.size() > 1 ? "s" : "", join_numbers(ids), change);
}

}  // namespace

Correction compare_nodes(const std::vector<Node>& before, const Site& after, const StoredModel* model) {
  Correction correction;
  std::vector<int> ids;
  std::vector<Point> shifts_m;
  for (const Node& was : before) {
    if (after.node_index(was.id) < 0) continue;
    const Node& node = after.nodes[after.node_index(was.id)];
    if (node.floor != was.floor) {
      correction.moved.push_back({node.id});
    } else {
      ids.push_back(node.id);
      shifts_m.push_back(node.position_m - was.position_m);
    }
  }
  const auto count_far_from = [&](Point common_m) {
    return std::ranges::count_if(shifts_m,
                                 [&](Point shift_m) { return distance(shift_m, common_m) > kLimitM; });
  };
  const auto is_few = [&](ptrdiff_t count) { return 4 * count <= std::ssize(shifts_m); };
  if (const Point common_m = median(shifts_m); norm(common_m) > kLimitM && is_few(count_far_from(common_m)))
    correction.origin_shift_m = common_m;

  if (model != nullptr && is_guided_with_levels(*model) && is_few(count_far_from(correction.origin_shift_m)))
    return correction;
  for (size_t index = 0; index < ids.size(); ++index) {
    const double distance_m = distance(shifts_m[index], correction.origin_shift_m);
    if (distance_m > kLimitM) correction.moved.push_back({ids[index], distance_m});
  }
  std::ranges::sort(correction.moved, {}, &MovedNode::id);
  return correction;
}

std::string fit_to_site(StoredModel& model, const Site& site) {
  const Correction correction = compare_nodes(model.nodes, site, &model);
  std::set<int> unchanged;
  std::vector<int> moved;
  std::vector<int> removed;
  std::vector<int> added;
  for (const Node& node : model.nodes) {
    if (site.node_index(node.id) < 0) {
      removed.push_back(node.id);
    } else if (std::ranges::find(correction.moved, node.id, &MovedNode::id) != correction.moved.end()) {
      moved.push_back(node.id);
    } else {
      unchanged.insert(node.id);
    }
  }
  for (const Node& node : site.nodes) {
    if (std::ranges::find(model.nodes, node.id, &Node::id) == model.nodes.end()) added.push_back(node.id);
  }

  std::set<std::pair<int, int>> kept;
  std::set<std::pair<int, int>> dropped;
  std::erase_if(model.links, [&](const StoredLink& link) {
    const bool keep = unchanged.contains(link.id_a) && unchanged.contains(link.id_b);
    (keep ? kept : dropped).insert(std::minmax(link.id_a, link.id_b));
    return !keep;
  });
  shift_maps(model, correction.origin_shift_m);
  model.nodes = site.nodes;

  const std::string changes =
      describe(moved, "moved") + describe(removed, "removed") + describe(added, "added");
  if (changes.empty()) return {};
  return fmt::format("{}links kept: {}, dropped: {}", changes, kept.size(), dropped.size());
}

}  // namespace rftrack
