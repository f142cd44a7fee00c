#pragma once

#include <span>
#include <vector>

#include "analysis/building/space.h"
#include "analysis/building/storey.h"
#include "site/floor_grid.h"

namespace rftrack::building {

/// What a ray loses each time that it passes through.
struct Losses {
  std::vector<double> inner_wall_db;  ///< The rooms of a floor take these in turn.
  double outer_wall_db = 0;
  double floor_db = 0;
};

/// The loss of a straight ray to walls and floors. Inner doors and stairwells let it through.
class Attenuation {
 public:
  Attenuation(std::vector<Storey> storeys, const std::vector<Door>& doors, Losses losses);

  double loss_db(Point3 from, Point3 to) const;

  /// The same as a share of the amplitude.
  double gain(Point3 from, Point3 to) const { return std::pow(10, -loss_db(from, to) / 20); }

  const std::vector<Storey>& storeys() const { return storeys_; }

 private:
  size_t storey_at(double z_m) const;

  std::vector<Storey> storeys_;
  std::vector<Door> stairs_;
  Losses losses_;
};

/// The gains from a moving body to fixed points. They are interpolated on a grid, which is quick and gives
/// walls soft shadows.
class GainMap {
 public:
  /// `attenuation` must outlive it.
  GainMap(const Attenuation& attenuation, const Box& box_m, std::vector<Point3> points);

  /// Gives one gain for each point. On stairs, `feet.z_m` lies between two floors.
  void read(Point3 feet, std::span<float> gains);

 private:
  void add(size_t storey, Point at_m, float weight, std::span<float> gains);

  const Attenuation* attenuation_;
  FloorGrid grid_;
  std::vector<Point3> points_;
  std::vector<std::vector<float>> cells_;  ///< By storey and cell; empty until first used.
};

}  // namespace rftrack::building
