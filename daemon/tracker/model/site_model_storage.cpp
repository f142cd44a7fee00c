// Kind `auto`. Parts in brackets came with version 2.
//   shared:          origin x, origin y, cell width (all m), columns, rows, SiteModel::Training,
//                    [the number of floors, then each one's number]; then the seconds of training near each
//                    cell
//   channel 0:       values: the spread gain of each of the 16 channels, [the empty level on each, in dBm or
//   0 if
//                    unknown, then the link's own Training]; cells: mean codes, then spread codes
//   channels 11-26:  cells: mean codes
// A map holds the cells of each floor in turn. Version 1 has one floor.

#include <algorithm>
#include <cmath>

#include "estimate/model_error.h"
#include "tracker/model/site_model.h"

namespace rftrack {
namespace {

constexpr size_t kGridValues = 6;

/// The grid that a model was learned on.
struct StoredGrid {
  FloorGrid plane;
  std::vector<int> floors;
  std::span<const float> visited_s;
};

StoredGrid read_grid(const StoredModel& stored, int only_floor) {
  const std::vector<float>& shared = stored.shared;
  const auto require = [&](size_t index, float low, float high) {
    if (index >= shared.size() || !(shared[index] >= low && shared[index] <= high))
      throw DamagedModelError("the model's grid is damaged; train it again");
    return shared[index];
  };
  const auto whole = [&](size_t index, float low, float high) {
    return static_cast<int>(require(index, low, high));
  };
  whole(5, 0, 2);
  StoredGrid grid{{{shared[0], shared[1]}, require(2, 0.01F, 1e6F), whole(3, 2, 2e4F), whole(4, 2, 2e4F)},
                  {only_floor}};
  size_t next = kGridValues;
  if (stored.kind_version > 1) {
    grid.floors.resize(whole(next++, 1, kMaxFloors));
    for (int& floor : grid.floors) floor = whole(next++, -1e3F, 1e3F);
  }
  grid.visited_s = std::span(shared).subspan(next);
  require_sound(grid.visited_s.size() == grid.floors.size() * grid.plane.cells());
  return grid;
}

/// Copies maps from the grid that they were learned on, which differs once nodes or rooms are added or moved.
class Regridder {
 public:
  Regridder(const StoredGrid& from, const SiteGrid& to) {
    const FloorGrid& plane = from.plane;
    same_ = plane.columns == to.plane().columns && plane.rows == to.plane().rows &&
            std::abs(plane.cell_m - to.plane().cell_m) < 1e-5 &&
            distance(plane.origin_m, to.plane().origin_m) < 1e-3 &&
            std::ranges::equal(from.floors, to.storeys(), {}, {}, &SiteGrid::Storey::floor);
    cells_ = from.visited_s.size();
    for (int cell = 0; cell < to.cells() && !same_; ++cell) {
      const auto [at_m, floor] = to.centre(cell);
      const auto storey = std::ranges::find(from.floors, floor);
      if (storey == from.floors.end() || distance(at_m, plane.clamp_m(at_m)) >= plane.cell_m) continue;
      Stencil at = plane.stencil(at_m);
      for (int& corner : at.cells) corner += static_cast<int>(storey - from.floors.begin()) * plane.cells();
      covered_.emplace_back(cell, at);
    }
  }

  /// Cells that the old grid does not cover keep their codes.
  template <typename Code>
  void copy(const Code* old, std::vector<Code>& codes) const {
    if (same_) std::copy_n(old, cells_, codes.begin());
    for (const auto& [cell, at] : covered_)
      codes[cell] = static_cast<Code>(std::is_integral_v<Code> ? std::rint(at.read(old)) : at.read(old));
  }

 private:
  size_t cells_;
  bool same_;
  std::vector<std::pair<int, Stencil>> covered_;
};

}  // namespace

SiteModel::SiteModel(const Site& site, const StoredModel& stored) : SiteModel(site) {
  const StoredGrid old_grid = read_grid(stored, grid_.storeys()[grid_.storey_of(0)].floor);
  const Regridder regridder(old_grid, grid_);
  const size_t cells = old_grid.visited_s.size();
  const size_t link_values = stored.kind_version > 1 ? 2 * kMaxChannels + 1 : kMaxChannels;
  regridder.copy(old_grid.visited_s.data(), visited_s_);
  for (float& visited_s : visited_s_) visited_s = std::clamp(visited_s, 0.0F, 1e6F);

  for (const StoredLink& entry : stored.links) {
    const int a = site.node_index(entry.id_a);
    const int b = site.node_index(entry.id_b);
    if (a < 0 || b < 0 || a == b) continue;
    LinkMaps& maps = links_[link_index(a, b)];
    const int channel = entry.channel - kFirstChannel;
    if (entry.channel == 0 && entry.cells.size() == 2 * cells && entry.values.size() == link_values) {
      regridder.copy(entry.cells.data(), maps.mean[kAnyChannel]);
      regridder.copy(reinterpret_cast<const uint8_t*>(entry.cells.data()) + cells, maps.spread);
      std::transform(entry.values.begin(), entry.values.begin() + kMaxChannels, maps.spread_gain.begin(),
                     [](float gain) { return std::clamp(gain, kMinSpreadGain, kMaxSpreadGain); });
      if (stored.kind_version > 1)
        std::copy_n(&entry.values[kMaxChannels], kMaxChannels, maps.level_dbm.begin());
      const float training = stored.kind_version > 1 ? entry.values.back() : stored.shared[5];
      maps.training = static_cast<Training>(std::clamp(training, 0.0F, 2.0F));
    } else if (channel >= 0 && channel < kMaxChannels && entry.cells.size() == cells) {
      maps.mean[channel] = maps.mean[kAnyChannel];
      regridder.copy(entry.cells.data(), maps.mean[channel]);
    } else {
      throw DamagedModelError("the model's maps for nodes {} and {} are damaged; train it again", entry.id_a,
                              entry.id_b);
    }
  }
  sum_up_training();
}

StoredModel SiteModel::store() const {
  StoredModel stored{.kind = std::string(kKind), .kind_version = kVersion, .nodes = nodes_};
  const FloorGrid& plane = grid_.plane();
  stored.shared = {static_cast<float>(plane.origin_m.x),
                   static_cast<float>(plane.origin_m.y),
                   static_cast<float>(plane.cell_m),
                   static_cast<float>(plane.columns),
                   static_cast<float>(plane.rows),
                   static_cast<float>(training_),
                   static_cast<float>(grid_.storeys().size())};
  for (const SiteGrid::Storey& storey : grid_.storeys())
    stored.shared.push_back(static_cast<float>(storey.floor));
  const int cells = grid_.cells();
  stored.shared.insert(stored.shared.end(), visited_s_.begin(), visited_s_.begin() + cells);
  for (const LinkMaps& maps : links_) {
    const auto add = [&](int number, int channel) -> StoredLink& {
      StoredLink& entry = stored.links.emplace_back(StoredLink{nodes_[maps.b].id, nodes_[maps.a].id, number});
      entry.cells.assign(maps.mean[channel].begin(), maps.mean[channel].begin() + cells);
      return entry;
    };
    StoredLink& common = add(0, kAnyChannel);
    common.values.assign(maps.spread_gain.begin(), maps.spread_gain.end());
    common.values.insert(common.values.end(), maps.level_dbm.begin(), maps.level_dbm.end());
    common.values.push_back(static_cast<float>(maps.training));
    common.cells.insert(common.cells.end(), maps.spread.begin(), maps.spread.begin() + cells);
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      if (!maps.mean[channel].empty()) add(kFirstChannel + channel, channel);
    }
  }
  return stored;
}

}  // namespace rftrack
