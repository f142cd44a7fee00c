#pragma once

#include <cstdint>
#include <vector>

#include "analysis/simulation/random.h"
#include "site/site.h"

namespace rftrack {

enum class Setting {
  kOpen,       ///< One bare room: the direct path is strong, and a body casts a clean shadow.
  kFurnished,  ///< A flat: links pass through walls, and furniture scatters.
  kCluttered,  ///< Thick walls and much metal: a body shows in the spread far more than in the mean.
};

/// What radio waves meet in a home. Amplitudes are relative to a free path of 1 m.
struct Propagation {
  double obstruction_db_per_m = 0;  ///< Mean loss of a direct path to inner walls.
  double wall_reflection = 0;
  double furniture_scatter = 0;
  double body_scatter = 0;
  double shadow_depth = 0;    ///< Share of a path's amplitude that a body on it takes.
  double shadow_width_m = 0;  ///< Excess path at which the shadow is a quarter as deep.
  double noise_db = 0;        ///< Standard deviation on a strong link, before rounding.
  double packet_loss = 0.01;  ///< At each receiver.
  double frame_loss = 0.005;  ///< At the base station.
  double drift_db = 0.4;      ///< Standard deviation of each node's gain over hours.
};

/// Something that scatters.
struct Furniture {
  Point position_m;
  double strength = 1;
  double phase_rad = 0;
};

/// A synthetic home round a site's nodes. It stays the same whatever happens in it.
struct Home {
  Site site;  ///< Its `network.channels` is never empty.
  uint64_t seed = 1;
  Propagation propagation;
  Box walls_m;
  Polygon floor_m;                   ///< Where people go: the convex hull of the nodes.
  std::vector<Point> entrances_m;    ///< The centres of the site's exits, or else one on the floor's edge.
  std::vector<Point> seats_m;        ///< Four, one for each person.
  std::vector<Point> beds_m;         ///< The same.
  std::vector<Furniture> furniture;  ///< The first `kDoors` are inner doors.

  static constexpr int kDoors = 2;

  /// A place on the floor, clear of its edge where there is room.
  Point random_spot_m(SeededRandom& random) const;
};

/// Throws Error for a site with fewer than two nodes.
Home make_home(const Site& site, Setting setting = Setting::kFurnished, uint64_t seed = 1);

/// A plausible layout: most nodes along the outer walls of a rectangle, the others spread inside.
/// It has four rooms as zones.
Site random_site(int nodes = 20, int channels = 16, double area_m2 = 80, uint64_t seed = 1);

}  // namespace rftrack
