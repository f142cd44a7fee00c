#include "analysis/simulation/home.h"

#include <algorithm>

#include "base/error.h"
#include "input/default_channels.h"
#include "site/convex_hull.h"

namespace rftrack {
namespace {

enum Stream { kHomeStream = 1, kSiteStream };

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

Polygon corners(const Box& box) {
  return {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};
}

Point centre(const Polygon& polygon) {
  Point sum;
  for (const Point corner : polygon) sum = sum + corner;
  return 1.0 / static_cast<double>(polygon.size()) * sum;
}

/// Of several candidates, the one furthest from everything in `taken`.
template <typename Draw>
Point spread_out(const std::vector<Point>& taken, int candidates, Draw draw) {
  Point best;
  double best_gap_m = -1;
  for (int candidate = 0; candidate < candidates; ++candidate) {
    const Point point = draw();
    double gap_m = 1e9;
    for (const Point other : taken) gap_m = std::min(gap_m, distance(point, other));
    if (gap_m > best_gap_m) {
      best_gap_m = gap_m;
      best = point;
    }
  }
  return best;
}

}  // namespace

Point Home::random_spot_m(SeededRandom& random) const {
  constexpr double kClearanceM = 0.4;
  for (int attempt = 0; attempt < 200; ++attempt) {
    const Point spot = random.inside(walls_m);
    if (signed_distance_m(floor_m, spot) < -kClearanceM) return spot;
  }
  const Point corner = floor_m[random.index(floor_m.size())];
  return centre(floor_m) + random.uniform(0, 0.8) * (corner - centre(floor_m));
}

Home make_home(const Site& site, Setting setting, uint64_t seed) {
  if (site.node_count() < 2) throw Error("a simulation needs at least two nodes; add some to the site");
  SeededRandom random(seed, kHomeStream);
  Home home{.site = site, .seed = seed, .propagation = propagation_of(setting)};
  if (site.network.channels.empty())
    home.site.network.channels.assign(kDefaultChannels.begin(), kDefaultChannels.end());

  const Box bounds = site.bounds_m();
  home.floor_m = convex_hull(site.nodes);
  const bool in_line = home.floor_m.size() < 3;
  const Point margin = in_line ? Point{1, 1} : Point{0.15, 0.15};
  home.walls_m = {bounds.low - margin, bounds.high + margin};
  if (in_line) home.floor_m = corners(home.walls_m);

  const auto spot = [&] { return home.random_spot_m(random); };
  const Point size = home.walls_m.high - home.walls_m.low;
  const int pieces = std::clamp(static_cast<int>(size.x * size.y * 0.35), 12, 160);
  for (int piece = 0; piece < pieces; ++piece) {
    const bool door = piece < Home::kDoors;
    home.furniture.push_back({door ? spot() : random.inside(home.walls_m),
                              door ? 0.5 : random.uniform(0.5, 1.5), random.angle_rad()});
  }

  const size_t edge = random.index(home.floor_m.size());
  const Point edge_middle = 0.5 * (home.floor_m[edge] + home.floor_m[(edge + 1) % home.floor_m.size()]);
  for (const Exit& exit : site.exits) home.entrances_m.push_back(centre(exit.polygon_m));
  if (home.entrances_m.empty()) home.entrances_m.push_back(edge_middle);

  for (std::vector<Point>* places : {&home.seats_m, &home.beds_m}) {
    std::vector<Point> taken = home.entrances_m;
    for (int person = 0; person < 4; ++person) {
      taken.push_back(spread_out(taken, 3, spot));
      places->push_back(taken.back());
    }
  }
  return home;
}

Site random_site(int nodes, int channels, double area_m2, uint64_t seed) {
  if (nodes < 3 || nodes > kMaxNodes || channels < 1 || channels > kMaxChannels ||
      !(area_m2 >= 4 && area_m2 <= kMaxAreaM2)) {
    throw Error("a random site has 3 to {} nodes, 1 to {} channels and 4 to {:g} m²", kMaxNodes, kMaxChannels,
                kMaxAreaM2);
  }
  SeededRandom random(seed, kSiteStream);
  const auto whole_cm = [](double metres) { return std::floor(metres * 100) / 100; };
  const double width_m = whole_cm(std::sqrt(area_m2 * random.uniform(1, 1.7)));
  const double depth_m = whole_cm(area_m2 / width_m);
  const Point split{whole_cm(width_m * random.uniform(0.4, 0.6)),
                    whole_cm(depth_m * random.uniform(0.4, 0.6))};

  const int outer = nodes <= 8 ? nodes : std::max(8, nodes * 7 / 10);
  const double half_way_m = width_m + depth_m;
  const double first = random.uniform();
  std::vector<Point> places;
  for (int node = 0; node < outer; ++node) {
    const double along_m = std::fmod((node + first + random.uniform(0, 0.5)) / outer, 1) * 2 * half_way_m;
    const double part_m = std::fmod(along_m, half_way_m);
    const Point near_side{std::min(part_m, width_m), std::max(part_m - width_m, 0.0)};
    places.push_back(along_m < half_way_m ? near_side : Point{width_m, depth_m} - near_side);
  }
  while (static_cast<int>(places.size()) < nodes) {
    places.push_back(spread_out(places, 8, [&] { return random.inside({{}, {width_m, depth_m}}); }));
  }

  Site site;
  site.name = "simulated";
  site.network.channels.assign(kDefaultChannels.begin(), kDefaultChannels.begin() + channels);
  for (const Point place : places) {
    site.nodes.push_back({site.node_count() + 1, {whole_cm(place.x), whole_cm(place.y)}});
  }
  site.zones = {{"kitchen", corners({{0, 0}, split})},
                {"living room", corners({{split.x, 0}, {width_m, split.y}})},
                {"bedroom", corners({{0, split.y}, {split.x, depth_m}})},
                {"study", corners({split, {width_m, depth_m}})}};
  return site;
}

}  // namespace rftrack
