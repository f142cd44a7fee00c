#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "analysis/building/attenuation.h"
#include "analysis/building/walkways.h"
#include "analysis/simulation/random.h"
#include "analysis/simulation/random_site.h"
#include "analysis/simulation/visit.h"
#include "site/site.h"

namespace rftrack {

constexpr int kMaxPieces = 160;  ///< Of furniture.

/// As in the real recordings of empty sites.
constexpr double kRealWanderDb = 0.14;

enum class Setting {
  kOpen,       ///< One bare room: the direct path is strong, and a body casts a clean shadow.
  kFurnished,  ///< A flat: links pass through walls, and furniture scatters.
  kCluttered,  ///< Thick walls and much metal: a body shows in the spread far more than in the mean.
};

/// What radio waves meet in a home. Amplitudes are relative to a free path of 1 m.
struct Propagation {
  double obstruction_db_per_m = 0;  ///< Mean loss of a direct path, where no rooms are drawn.
  double wall_reflection = 0;
  double furniture_scatter = 0;
  double body_scatter = 0;
  double shadow_depth = 0;    ///< Share of a path's amplitude that a body on it takes.
  double shadow_width_m = 0;  ///< Excess path at which the shadow is a quarter as deep.
  double noise_db = 0;        ///< Standard deviation on a strong link, before rounding.
  double packet_loss = 0.01;  ///< At each receiver.
  double frame_loss = 0.005;  ///< At the base station.
  double drift_db = 0.4;      ///< Standard deviation of each node's gain over hours.
  /// Median standard deviation with which a link wanders on a channel, both ways alike, over seconds.
  double wander_db = 0;
};

/// Something that scatters.
struct Furniture {
  Point position_m;
  double strength = 1;
  double phase_rad = 0;
  int floor = 0;
  double height_m = building::kUsualNodeHeightM;
};

/// The floors, walls, doors and stairs of a site that describes them.
struct Structure {
  building::Attenuation attenuation;
  building::Walkways walkways;

  const std::vector<building::Storey>& storeys() const { return attenuation.storeys(); }
  /// The lowest, if that floor has no nodes.
  const building::Storey& storey(int floor) const;
};

/// A synthetic home round a site's nodes. It stays the same whatever happens in it.
struct Home {
  Site site;  ///< Its `network.channels` is never empty.
  uint64_t seed = 1;
  Propagation propagation;
  building::Losses losses;
  /// Null for a site with no floors, heights, rooms or doors. Such a home is flat, and has no inner walls for
  /// people to go round.
  std::shared_ptr<const Structure> structure;
  Box walls_m;
  Polygon floor_m;                   ///< The convex hull of the nodes: where people go in a flat home.
  int entrance_floor = 0;            ///< That of the entrances and the seats.
  int bed_floor = 0;                 ///< The highest.
  std::vector<Point> entrances_m;    ///< The centres of the site's exits, or else one just inside the home.
  std::vector<Point> seats_m;        ///< Four, one for each person.
  std::vector<Point> beds_m;         ///< The same.
  std::vector<Furniture> furniture;  ///< The first `kDoors` are inner doors.

  static constexpr int kDoors = 2;

  /// A place indoors, clear of the walls where there is room.
  Point random_spot_m(SeededRandom& random, int floor = 0) const;

  /// A bed with its side by an outer wall, with room for `side` 0 and 1.
  Place bed_by_wall(int side) const;

  /// Walks there through doors and by the stairs, and comes to rest. `Visit::walk_to` ignores walls.
  Visit& walk(Visit& visit, Place target, double speed_m_s = 0.8) const;
};

/// Throws Error for a site with fewer than two nodes.
Home make_home(const Site& site, Setting setting = Setting::kFurnished, uint64_t seed = 1);

}  // namespace rftrack
