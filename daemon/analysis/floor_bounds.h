#pragma once

#include <span>
#include <vector>

#include "analysis/building/space.h"
#include "analysis/building/storey.h"
#include "papers/bounds.h"

namespace rftrack {

/// The untrained exponential model in three dimensions, for someone who stands on one floor. The excess path
/// is that by way of the nearest part of their body.
class StandingModel final : public LinkModel {
 public:
  StandingModel(const Site& site, int floor);

  std::string_view kind() const override { return "exponential"; }
  LinkResponse response(Link link, Point person_m) const override;
  double empty_var_db2(Link /*link*/) const override { return parameters_.noise_var_db2; }

  /// For a link between any two places.
  LinkResponse response(building::Point3 tx, building::Point3 rx, Point person_m) const;

  /// The link tells nothing about someone whose distances on the plan to its ends sum to more than this.
  double reach_m(building::Point3 tx, building::Point3 rx) const;

 private:
  ModelParameters parameters_;
  double ground_z_m_;
  std::vector<building::Point3> antennas_;
};

struct FloorBounds {
  building::Storey storey;
  BoundMap map;
};

/// A map for each floor: over its rooms, or where it has none over the box round its nodes.
std::vector<FloorBounds> map_floors(const Site& site, const ModelByFloor& model, double cell_m,
                                    const Progress& progress = ignore_progress);

/// Of every place on every floor.
std::vector<double> all_bounds_m(std::span<const FloorBounds> floors);

}  // namespace rftrack
