#include "tracker/model/untrained_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.model;
constexpr const auto& plan = tuning.plan;

float decay(float lengths) {
  return lengths < 12 ? std::exp(-lengths) : 0.0F;
}

template <typename Real>
Real slant_m(Real across_m, Real rise_m) {
  return std::sqrt(across_m * across_m + rise_m * rise_m);
}

/// The tunables that depend on whether walls are known. Without rooms they allow for the walls of an average
/// home.
struct Scales {
  float wide_spread_db2;
  float node_spread_db2;
  float edge_bias;
};

Scales scales_in(const SiteGrid& grid) {
  if (grid.has_rooms()) return {plan.wide_spread_db2, plan.node_spread_db2, plan.edge_bias};
  return {tuned.wide_spread_db2, tuned.node_spread_db2, tuned.edge_bias};
}

std::vector<float> near_wall_map(const Site& site, const SiteGrid& grid) {
  std::vector<float> map(grid.padded_cells());
  for (int cell = 0; cell < grid.cells() && grid.has_rooms(); ++cell) {
    const Place place = grid.centre(cell);
    double wall_m = grid.is_outdoors(place) ? 0 : INFINITY;
    for (const Zone& zone : site.zones) {
      if (zone.room && zone.floor == place.floor)
        wall_m = std::min(wall_m, std::abs(signed_distance_m(zone.polygon_m, place.position_m)));
    }
    for (const Door& door : site.doors) {
      if (!door.to_floor && door.floor == place.floor)
        wall_m = std::max(wall_m, door.width_m - 2 * distance(door.position_m, place.position_m));
    }
    map[cell] = decay(static_cast<float>(wall_m) / plan.wall_reach_m);
  }
  return map;
}

/// The node's own place comes first, or the nearest indoors if the site puts it just outside.
std::vector<std::pair<Point, float>> possible_sides(const FloorPlan& floor, Point node_m) {
  constexpr int kProbes = 8;
  std::vector<std::pair<Point, float>> sides{{floor.nearest_indoors_m(node_m, plan.node_outside_m), 1}};
  for (int probe = 0; probe < kProbes; ++probe) {
    const double angle_rad = 2 * std::numbers::pi * probe / kProbes;
    const Point probe_m = node_m + plan.node_error_m * Point{std::cos(angle_rad), std::sin(angle_rad)};
    const int room = floor.room_at(probe_m);
    if (room == FloorPlan::kOutdoors) continue;
    auto side = std::ranges::find(sides, room, [&](const auto& known) { return floor.room_at(known.first); });
    if (side == sides.end()) side = sides.insert(side, {probe_m, 0});
    side->second += 1.0F / kProbes;
    sides.front().second -= 1.0F / kProbes;
  }
  return sides;
}

}  // namespace

UntrainedModel::UntrainedModel(const Site& site, const SiteGrid& grid)
    : grid_(grid), nodes_m_(site.bounds_m()), near_wall_(near_wall_map(site, grid)) {
  const Scales scales = scales_in(grid);
  for (const Node& node : site.nodes) {
    Antenna& antenna = antennas_.emplace_back(
        Antenna{{node.position_m, site.elevation_m(node.floor) + node.height_m.value_or(plan.usual_height_m)},
                possible_sides(grid.plan(node.floor), node.position_m),
                node.floor});
    for (int cell = 0; cell < grid.padded_cells(); ++cell) {
      const auto [at_m, floor] = grid.centre(cell);
      const double feet_m = grid.storeys()[grid.storey_of(floor)].elevation_m;
      const auto range_m = static_cast<float>(distance(node.position_m, at_m));
      const auto clear_m = static_cast<float>(
          antenna.at.z_m - std::clamp(antenna.at.z_m, feet_m, feet_m + plan.body_height_m));
      const float to_cell = loss_from(antenna, {at_m, feet_m + plan.usual_height_m});
      antenna.range_m.push_back(range_m);
      antenna.loss.push_back(to_cell);
      antenna.near_db2.push_back(
          scales.node_spread_db2 *
          std::exp(-slant_m(range_m, clear_m) / tuned.node_decay_m - plan.node_loss_factor * to_cell));
    }
  }
}

float UntrainedModel::loss_between(Spot from, Spot to) const {
  if (from.z_m > to.z_m) std::swap(from, to);
  const std::span<const SiteGrid::Storey> storeys = grid_.storeys();
  float total = 0;
  Point entered_m = from.position_m;
  for (size_t storey = 0;; ++storey) {
    const double ceiling_m = storey + 1 < storeys.size() ? storeys[storey + 1].elevation_m : INFINITY;
    if (ceiling_m <= from.z_m) continue;
    if (ceiling_m > to.z_m)
      return total + plan.wall_loss * storeys[storey].plan.walls_between(entered_m, to.position_m);
    const Point left_m =
        from.position_m + (ceiling_m - from.z_m) / (to.z_m - from.z_m) * (to.position_m - from.position_m);
    total += plan.wall_loss * storeys[storey].plan.walls_between(entered_m, left_m) + plan.floor_loss;
    entered_m = left_m;
  }
}

float UntrainedModel::loss_from(const Antenna& antenna, Spot to) const {
  if (antenna.sides.size() == 1) return loss_between({antenna.sides[0].first, antenna.at.z_m}, to);
  float passed = 1e-9;
  for (const auto& [side_m, share] : antenna.sides)
    passed += share * std::exp(-loss_between({side_m, antenna.at.z_m}, to));
  return -std::log(passed);
}

/// The height above `floor` at which the shortest path from a to b would touch an endless upright line.
template <typename Real>
Real UntrainedModel::height_of_path_m(const Antenna& a, const Antenna& b, Real range_a_m, Real range_b_m,
                                      int floor) const {
  const auto rise_m = static_cast<Real>(b.at.z_m - a.at.z_m);
  return static_cast<Real>(a.at.z_m - grid_.storeys()[grid_.storey_of(floor)].elevation_m) +
         rise_m * range_a_m / (range_a_m + range_b_m + static_cast<Real>(1e-6));
}

template <typename Real>
Real UntrainedModel::excess_m(const Antenna& a, const Antenna& b, Real range_a_m, Real range_b_m,
                              int floor) const {
  const double feet_m = grid_.storeys()[grid_.storey_of(floor)].elevation_m;
  const Real touch_m =
      std::clamp<Real>(height_of_path_m(a, b, range_a_m, range_b_m, floor), 0, plan.body_height_m);
  const auto length_m =
      static_cast<Real>(slant_m(distance(a.at.position_m, b.at.position_m), a.at.z_m - b.at.z_m));
  return std::max<Real>(slant_m(range_a_m, static_cast<Real>(a.at.z_m - feet_m) - touch_m) +
                            slant_m(range_b_m, static_cast<Real>(b.at.z_m - feet_m) - touch_m) - length_m,
                        0);
}

double UntrainedModel::excess_m(int a, int b, Place body) const {
  return excess_m(antennas_[a], antennas_[b], distance(antennas_[a].at.position_m, body.position_m),
                  distance(antennas_[b].at.position_m, body.position_m), body.floor);
}

std::vector<float> UntrainedModel::excess_map_m(int a, int b) const {
  std::vector<float> map_m(grid_.padded_cells());
  for (int cell = 0; cell < grid_.padded_cells(); ++cell)
    map_m[cell] = excess_m(antennas_[a], antennas_[b], antennas_[a].range_m[cell], antennas_[b].range_m[cell],
                           grid_.centre(cell).floor);
  return map_m;
}

float UntrainedModel::loss(int a, int b) const {
  float mean = 0;
  for (const auto& [side_m, share] : antennas_[b].sides)
    mean += share * loss_from(antennas_[a], {side_m, antennas_[b].at.z_m});
  return mean;
}

UntrainedModel::LinkMaps UntrainedModel::maps(int a, int b) const {
  const Antenna& one = antennas_[a];
  const Antenna& other = antennas_[b];
  const Scales scales = scales_in(grid_);
  const float link_loss = loss(a, b);
  // Behind walls, less of a link's power comes by the direct path.
  const float direct_share = decay(plan.direct_loss_factor * link_loss);
  const std::vector<float> excess_m = excess_map_m(a, b);
  LinkMaps maps;
  for (int cell = 0; cell < grid_.padded_cells(); ++cell) {
    // The nearer a body is to either end, the more of the Fresnel zone it fills, and the stronger its echo.
    const float reach_m =
        one.range_m[cell] * other.range_m[cell] / (one.range_m[cell] + other.range_m[cell] + 1e-6F);
    const float closeness =
        std::log((tuned.usual_reach_m + tuned.least_reach_m) / (reach_m + tuned.least_reach_m));
    float shadow = decay(excess_m[cell] / tuned.shadow_decay_m * std::exp(-tuned.width_exponent * closeness));
    if (shadow > 0) {
      const float height_m =
          height_of_path_m(one, other, one.range_m[cell], other.range_m[cell], grid_.centre(cell).floor);
      shadow *= std::lerp(plan.shadow_of_legs, 1.0F, std::clamp(height_m / plan.hip_height_m, 0.0F, 1.0F));
    }
    const float detour_loss = one.loss[cell] + other.loss[cell];
    maps.shadow.push_back(direct_share * shadow * std::exp(tuned.depth_exponent * closeness));
    maps.halo.push_back(decay(excess_m[cell] / tuned.halo_decay_m + std::max(detour_loss - link_loss, 0.0F)));
    const float echo_loss = std::max(detour_loss - plan.link_loss_factor * link_loss, 0.0F);
    maps.spread_db2.push_back(
        (tuned.near_spread_db2 * shadow +
         scales.wide_spread_db2 * decay(excess_m[cell] / tuned.wide_decay_m + echo_loss)) *
            std::exp(tuned.echo_exponent * closeness) +
        one.near_db2[cell] + other.near_db2[cell]);
  }
  return maps;
}

std::vector<float> UntrainedModel::edge_and_node_bias() const {
  std::vector<float> bias(grid_.padded_cells());
  for (int cell = 0; cell < grid_.cells(); ++cell) {
    const auto [at_m, floor] = grid_.centre(cell);
    const auto [low, high] = nodes_m_;
    const double edge_m = std::min({at_m.x - low.x, at_m.y - low.y, high.x - at_m.x, high.y - at_m.y});
    double node_m = INFINITY;
    for (const Antenna& antenna : antennas_) {
      if (antenna.floor == floor) node_m = std::min(node_m, distance(antenna.at.position_m, at_m));
    }
    bias[cell] =
        static_cast<float>(scales_in(grid_).edge_bias * std::exp(-std::max(edge_m, 0.0) / tuned.edge_bias_m) +
                           tuned.node_bias * std::exp(-std::pow(node_m / tuned.node_bias_m, 2)));
  }
  return bias;
}

}  // namespace rftrack
