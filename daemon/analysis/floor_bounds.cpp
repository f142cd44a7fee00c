#include "analysis/floor_bounds.h"

#include "base/error.h"

namespace rftrack {
namespace {

constexpr double kReachDecays = 12;  ///< A link tells nothing past this many decay lengths.

}  // namespace

StandingModel::StandingModel(const Site& site, int floor)
    : parameters_(site.model_parameters), ground_z_m_(site.elevation_m(floor)) {
  for (const Node& node : site.nodes) antennas_.push_back(building::antenna_of(site, node));
}

LinkResponse StandingModel::response(Link link, Point person_m) const {
  return response(antennas_[link.tx], antennas_[link.rx], person_m);
}

LinkResponse StandingModel::response(building::Point3 tx, building::Point3 rx, Point person_m) const {
  const building::Detour<double> detour(distance(tx.plan_m, person_m), tx.z_m, distance(rx.plan_m, person_m),
                                        rx.z_m, ground_z_m_, ground_z_m_ + building::kAdultHeightM);
  const Point way_m = rx.plan_m - tx.plan_m;
  const double excess_m = detour.length_m() - std::sqrt(dot(way_m, way_m) + std::pow(rx.z_m - tx.z_m, 2));
  if (excess_m > kReachDecays * parameters_.decay_m) return {0, parameters_.noise_var_db2, {}};
  const double mean_db = parameters_.gain_db * std::exp(-excess_m / parameters_.decay_m);
  const Point away = 1 / std::max(detour.from_a_m, 1e-9) * (person_m - tx.plan_m) +
                     1 / std::max(detour.from_b_m, 1e-9) * (person_m - rx.plan_m);
  return {mean_db, parameters_.noise_var_db2, -mean_db / parameters_.decay_m * away};
}

double StandingModel::reach_m(building::Point3 tx, building::Point3 rx) const {
  const double longest_m = building::range_m(tx, rx) + kReachDecays * parameters_.decay_m;
  return std::sqrt(longest_m * longest_m - std::pow(rx.z_m - tx.z_m, 2));
}

std::vector<FloorBounds> map_floors(const Site& site, const ModelByFloor& model, double cell_m,
                                    const Progress& progress) {
  const std::vector<building::Storey> storeys = building::storeys_of(site);
  std::vector<FloorBounds> floors;
  for (const building::Storey& storey : storeys) {
    const int floor = storey.floor.number;
    const auto report = [&](double share) {
      progress((static_cast<double>(floors.size()) + share) / static_cast<double>(storeys.size()));
    };
    BoundMap map = bound_map(site, model(floor), cell_m, report,
                             storey.has_rooms() ? storey.box_m : building::node_box_m(site, floor));
    for (size_t cell = 0; storey.has_rooms() && cell < map.cells.size(); ++cell)
      map.outdoors[cell] = storey.depth_m(map.centre_m(cell)) < -1e-9;
    if (map_bounds_m(map).empty()) {
      throw Error(
          "no cell of {:g} m lies in a room of floor {}; draw its rooms round its nodes, or choose smaller "
          "cells",
          cell_m, floor);
    }
    floors.push_back({storey, std::move(map)});
  }
  return floors;
}

std::vector<double> all_bounds_m(std::span<const FloorBounds> floors) {
  std::vector<double> all_m;
  for (const FloorBounds& floor : floors) {
    const std::vector<double> bounds_m = map_bounds_m(floor.map);
    all_m.insert(all_m.end(), bounds_m.begin(), bounds_m.end());
  }
  return all_m;
}

}  // namespace rftrack
