#pragma once

#include <vector>

#include "tracker/model/site_grid.h"

namespace rftrack {

/// What a person does to each link, going by the site file alone. docs/tracking.md has the equations.
/// Nodes are indices into `Site::nodes`, and maps have a value for each padded cell.
class UntrainedModel {
 public:
  struct LinkMaps {
    std::vector<float> shadow;  ///< Beside the usual one in the middle of a link.
    std::vector<float> halo;    ///< From 0 to 1.
    std::vector<float> spread_db2;
  };

  UntrainedModel(const Site& site, const SiteGrid& grid);

  LinkMaps maps(int a, int b) const;

  /// How much longer a link is by way of the nearest point of an upright body.
  double excess_m(int a, int b, Place body) const;
  std::vector<float> excess_map_m(int a, int b) const;

  int nodes() const { return static_cast<int>(antennas_.size()); }
  /// Above floor 0.
  double node_elevation_m(int node) const { return antennas_[node].at.z_m; }
  /// From a node to each cell, across the floor.
  const std::vector<float>& range_map_m(int node) const { return antennas_[node].range_m; }

  /// The part of `SiteModel::bias` that comes from outer walls and nodes.
  std::vector<float> edge_and_node_bias() const;

  /// 1 at a wall and outdoors, falling to 0 in the open and in doorways.
  const std::vector<float>& near_wall() const { return near_wall_; }

 private:
  /// A point in space.
  struct Spot {
    Point position_m;
    double z_m = 0;  ///< Above floor 0.
  };
  struct Antenna {
    Spot at;
    /// For counting walls: a place in each room that the node may be in, with the probability of that.
    std::vector<std::pair<Point, float>> sides;
    int floor = 0;
    // By cell.
    std::vector<float> range_m;  ///< Across the floor.
    std::vector<float> loss;     ///< Through walls and floors, in nepers of power.
    std::vector<float> near_db2;
  };

  // Losses are through walls and floors, in nepers of power.
  float loss_between(Spot from, Spot to) const;
  float loss(int a, int b) const;
  /// Of the mean power over the rooms that the node may be in.
  float loss_from(const Antenna& antenna, Spot to) const;
  template <typename Real>
  Real height_of_path_m(const Antenna& a, const Antenna& b, Real range_a_m, Real range_b_m, int floor) const;
  template <typename Real>
  Real excess_m(const Antenna& a, const Antenna& b, Real range_a_m, Real range_b_m, int floor) const;

  SiteGrid grid_;
  Box nodes_m_;
  std::vector<float> near_wall_;
  std::vector<Antenna> antennas_;
};

}  // namespace rftrack
