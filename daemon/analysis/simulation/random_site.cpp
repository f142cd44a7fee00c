#include "analysis/simulation/random_site.h"

#include <fmt/core.h>

#include "analysis/building/storey.h"
#include "analysis/simulation/random.h"
#include "base/error.h"
#include "base/text.h"
#include "input/default_channels.h"

namespace rftrack {
namespace {

using building::corners;

constexpr uint64_t kSiteStream = 2;

std::string polygon_text(const Polygon& polygon_m) {
  std::string text;
  for (const Point at : polygon_m) text += fmt::format("{}[{}, {}]", text.empty() ? "" : ", ", at.x, at.y);
  return "[" + text + "]";
}

}  // namespace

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

std::string made_up_site_text(const Site& site) {
  const auto floor_text = [&](int floor) {
    return site.has_several_floors() ? fmt::format(", floor: {}", floor) : "";
  };
  std::string text =
      fmt::format("# Made up by 'rftrack simulate'.\nsite: {}\nnetwork: {{channels: [{}]}}\nnodes:\n",
                  site.name, join_numbers(site.network.channels));
  for (const Node& node : site.nodes) {
    text +=
        fmt::format("  - {{id: {}, x: {}, y: {}{}{}}}\n", node.id, node.position_m.x, node.position_m.y,
                    node.height_m ? fmt::format(", height: {}", *node.height_m) : "", floor_text(node.floor));
  }
  text += "zones:\n";
  for (const Zone& zone : site.zones) {
    text += fmt::format("  - {{name: {}, polygon: {}{}{}}}\n", zone.name, polygon_text(zone.polygon_m),
                        floor_text(zone.floor), zone.room ? ", room: true" : "");
  }
  if (!site.doors.empty()) text += "doors:\n";
  for (const Door& door : site.doors) {
    text += fmt::format(
        "  - {{x: {}, y: {}{}, {}}}\n", door.position_m.x, door.position_m.y, floor_text(door.floor),
        door.to_floor ? fmt::format("to_floor: {}", *door.to_floor) : fmt::format("width: {}", door.width_m));
  }
  if (!site.exits.empty()) text += "exits:\n";
  for (const Exit& exit : site.exits)
    text += fmt::format("  - {{polygon: {}{}}}\n", polygon_text(exit.polygon_m), floor_text(exit.floor));
  return text;
}

}  // namespace rftrack
