#include "analysis/simulation/home.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "input/network_plan.h"
#include "site/convex_hull.h"

namespace rftrack {
namespace {

enum Stream { kHomeStream = 1, kLossStream = 8 };

constexpr double kClearanceM = 0.4;
constexpr double kClimbMS = 0.45;  ///< Upward or downward, on stairs.
constexpr Point kWallMarginM{0.15, 0.15};

/// docs/simulator.md sets the statistics that these give beside those of recordings.
Propagation propagation_of(Setting setting) {
  switch (setting) {
    case Setting::kOpen:
      return {0, 0.7, 0.65, 0.5, 0.5, 0.09, 0.5};
    case Setting::kFurnished:
      return {1.5, 0.9, 0.85, 0.55, 0.42, 0.28, 0.5, 0.04};
    case Setting::kCluttered:
      return {3, 0.5, 0.25, 0.28, 0.8, 0.06, 0.5, 0.04};
  }
  return {};
}

/// docs/simulator.md gives the sources of the ranges.
building::Losses draw_losses(uint64_t seed) {
  SeededRandom random(seed, kLossStream);
  building::Losses losses{.outer_wall_db = random.uniform(4, 15), .floor_db = random.uniform(4, 18)};
  losses.inner_wall_db.resize(16);
  for (double& loss_db : losses.inner_wall_db) loss_db = random.uniform(3.4, 6.9);
  return losses;
}

Point centre(const Polygon& polygon) {
  Point sum;
  for (const Point corner : polygon) sum = sum + corner;
  return 1.0 / static_cast<double>(polygon.size()) * sum;
}

int pieces_for(const Box& box_m, size_t floors) {
  const Point size = box_m.high - box_m.low;
  return std::clamp(static_cast<int>(size.x * size.y * 0.35 * static_cast<double>(floors)), 12, kMaxPieces);
}

void furnish_flat(Home& home, SeededRandom& random) {
  const Box bounds = home.site.bounds_m();
  const bool in_line = home.floor_m.size() < 3;
  const Point margin = in_line ? Point{1, 1} : kWallMarginM;
  home.walls_m = {bounds.low - margin, bounds.high + margin};
  if (in_line) home.floor_m = building::corners(home.walls_m);

  for (int piece = 0; piece < pieces_for(home.walls_m, 1); ++piece) {
    const bool door = piece < Home::kDoors;
    home.furniture.push_back({door ? home.random_spot_m(random) : random.inside(home.walls_m),
                              door ? 0.5 : random.uniform(0.5, 1.5), random.angle_rad()});
  }

  const size_t edge = random.index(home.floor_m.size());
  const Point edge_middle = 0.5 * (home.floor_m[edge] + home.floor_m[(edge + 1) % home.floor_m.size()]);
  for (const Exit& exit : home.site.exits) home.entrances_m.push_back(centre(exit.polygon_m));
  if (home.entrances_m.empty()) home.entrances_m.push_back(edge_middle);
}

/// The exits on the floor nearest the ground that has any, or else the outer doors, or else an outer wall.
void find_entrances(Home& home, SeededRandom& random) {
  std::vector<const building::Storey*> storeys;
  for (const building::Storey& storey : home.structure->storeys()) storeys.push_back(&storey);
  std::ranges::stable_sort(storeys, {}, [](const auto* storey) { return std::abs(storey->floor.number); });
  const auto enter = [&](const building::Storey& storey, Point at_m) {
    home.entrance_floor = storey.floor.number;
    home.entrances_m.push_back(storey.nearest_indoors_m(at_m, 0.3, 3));
  };
  for (const building::Storey* storey : storeys) {
    for (const Exit& exit : home.site.exits) {
      if (exit.floor == storey->floor.number) enter(*storey, centre(exit.polygon_m));
    }
    if (!home.entrances_m.empty()) return;
  }
  const building::Storey& ground = *storeys.front();
  std::vector<Point> walls_m;
  for (const building::Wall& wall : ground.walls) {
    const Point inside_m = wall.middle_m() - kClearanceM * wall.outward;
    if (!wall.outer || signed_distance_m(building::corners(ground.box_m), inside_m) > 0) continue;
    wall.door ? enter(ground, inside_m) : walls_m.push_back(inside_m);
  }
  if (!home.entrances_m.empty()) return;
  if (walls_m.empty())
    walls_m.push_back({ground.box_m.low.x, (ground.box_m.low.y + ground.box_m.high.y) / 2});
  enter(ground, walls_m[random.index(walls_m.size())]);
}

void furnish_building(Home& home, SeededRandom& random) {
  const std::vector<building::Storey> storeys = building::storeys_of(home.site);
  home.structure = std::make_shared<const Structure>(
      Structure{{storeys, home.site.doors, home.losses}, {storeys, home.site.doors}});
  Box box_m = storeys.front().box_m;
  std::vector<Place> doors;
  for (const building::Storey& storey : storeys) {
    for (const Point corner : {storey.box_m.low, storey.box_m.high}) building::include(box_m, corner);
    for (const building::Wall& wall : storey.walls) {
      if (wall.door && !wall.outer)
        doors.push_back({wall.middle_m() - 0.2 * wall.outward, storey.floor.number});
    }
  }
  home.walls_m = {box_m.low - kWallMarginM, box_m.high + kWallMarginM};
  home.bed_floor = storeys.back().floor.number;

  for (int piece = 0; piece < pieces_for(box_m, storeys.size()); ++piece) {
    const bool door = piece < Home::kDoors;
    const int floor = storeys[piece % storeys.size()].floor.number;
    const Place place = door && !doors.empty() ? doors[random.index(doors.size())]
                                               : Place{home.random_spot_m(random, floor), floor};
    home.furniture.push_back({place.position_m, door ? 0.5 : random.uniform(0.5, 1.5), random.angle_rad(),
                              place.floor, door ? 1 : random.uniform(0.3, 1.8)});
  }
  find_entrances(home, random);
}

}  // namespace

const building::Storey& Structure::storey(int floor) const {
  const building::Storey* found = building::find_storey(storeys(), floor);
  return found != nullptr ? *found : storeys().front();
}

Point Home::random_spot_m(SeededRandom& random, int floor) const {
  if (structure) {
    const building::Storey& storey = structure->storey(floor);
    Point deepest_m = random.inside(storey.box_m);
    double depth_m = storey.depth_m(deepest_m);
    for (int attempt = 0; attempt < 100 && depth_m < kClearanceM; ++attempt) {
      const Point spot = random.inside(storey.box_m);
      if (const double spot_m = storey.depth_m(spot); spot_m > depth_m) {
        deepest_m = spot;
        depth_m = spot_m;
      }
    }
    return deepest_m;
  }
  for (int attempt = 0; attempt < 200; ++attempt) {
    const Point spot = random.inside(walls_m);
    if (signed_distance_m(floor_m, spot) < -kClearanceM) return spot;
  }
  const Point corner = floor_m[random.index(floor_m.size())];
  return centre(floor_m) + random.uniform(0, 0.8) * (corner - centre(floor_m));
}

Visit& Home::walk(Visit& visit, Place target, double speed_m_s) const {
  if (!structure) return visit.walk_to(target.position_m, speed_m_s);
  std::vector<Point> corners_m;
  for (const Place& corner : structure->walkways.route(visit.end(), target)) {
    if (corner.floor == visit.end().floor) {
      corners_m.push_back(corner.position_m);
      continue;
    }
    const double rise_m = std::abs(site.elevation_m(corner.floor) - site.elevation_m(visit.end().floor));
    visit.walk_along(std::exchange(corners_m, {}), speed_m_s)
        .climb_to(corner, std::max(rise_m / kClimbMS, 3.0));
  }
  return visit.walk_along(corners_m, speed_m_s);
}

Place Home::bed_by_wall(int side) const {
  constexpr double kFromWallM = 0.6;
  constexpr double kSideBySideM = 0.7;
  const auto depth_m = [this](Point at_m) {
    return structure ? structure->storey(bed_floor).depth_m(at_m) : -signed_distance_m(floor_m, at_m);
  };
  // Goes from the usual bed straight away from the middle of the home.
  const Point outward = beds_m[0] - 0.5 * (walls_m.low + walls_m.high);
  const Point step_m = 0.05 / std::max(norm(outward), 1e-9) * outward;
  Point at_m = beds_m[0];
  for (int step = 0; step < 200 && depth_m(at_m + step_m) > kFromWallM; ++step) at_m = at_m + step_m;
  return {at_m - side * kSideBySideM / 0.05 * step_m, bed_floor};
}

Home make_home(const Site& site, Setting setting, uint64_t seed) {
  if (site.node_count() < 2) throw Error("a simulation needs at least two nodes; add some to the site");
  SeededRandom random(seed, kHomeStream);
  Home home{.site = site, .seed = seed, .propagation = propagation_of(setting), .losses = draw_losses(seed)};
  home.site.network.channels = planned_channels(site.network);
  home.floor_m = convex_hull(site.nodes);
  building::is_described(site) ? furnish_building(home, random) : furnish_flat(home, random);

  const auto spread = [&](int floor) {
    std::vector<Point> taken = home.entrances_m;
    for (int person = 0; person < 4; ++person)
      taken.push_back(spread_out(taken, 3, [&] { return home.random_spot_m(random, floor); }));
    return std::vector<Point>(taken.end() - 4, taken.end());
  };
  home.seats_m = spread(home.entrance_floor);
  home.beds_m = spread(home.bed_floor);
  return home;
}

}  // namespace rftrack
