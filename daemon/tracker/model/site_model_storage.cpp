// Version 1 of kind `auto`.
//   shared:          origin x, origin y, cell width (all m), columns, rows, SiteModel::Training;
//                    then the seconds of training near each cell
//   channel 0:       values: the spread gain of each of the 16 channels; cells: mean codes, then spread codes
//   channels 11-26:  cells: mean codes

#include <algorithm>

#include "estimate/model_error.h"
#include "tracker/model/site_model.h"

namespace rftrack {
namespace {

constexpr size_t kHeaderValues = 6;

FloorGrid stored_grid(const StoredModel& stored) {
  const std::vector<float>& shared = stored.shared;
  const auto within = [&](int index, float low, float high) {
    return shared[index] >= low && shared[index] <= high;
  };
  if (shared.size() < kHeaderValues || !within(2, 0.01F, 1e6F) || !within(3, 2, 2e4F) ||
      !within(4, 2, 2e4F) || !within(5, 0, 2) ||
      shared.size() != kHeaderValues + static_cast<size_t>(shared[3]) * static_cast<size_t>(shared[4])) {
    throw DamagedModelError("the model's grid is damaged; train it again");
  }
  return {{shared[0], shared[1]}, shared[2], static_cast<int>(shared[3]), static_cast<int>(shared[4])};
}

/// Copies maps from the grid that they were learned on, which differs once nodes are added or moved.
class Regridder {
 public:
  Regridder(const FloorGrid& from, const FloorGrid& to)
      : cells_(from.cells()),
        same_(from.columns == to.columns && from.rows == to.rows &&
              std::abs(from.cell_m - to.cell_m) < 1e-5 && distance(from.origin_m, to.origin_m) < 1e-3) {
    for (int cell = 0; cell < to.cells() && !same_; ++cell) {
      const Point at_m = to.centre_m(cell);
      if (distance(at_m, from.clamp_m(at_m)) < from.cell_m) covered_.emplace_back(cell, from.stencil(at_m));
    }
  }

  /// Cells that the old grid does not cover keep their codes.
  template <typename Code>
  void copy(const Code* old, std::vector<Code>& codes) const {
    if (same_) std::copy_n(old, cells_, codes.begin());
    for (const auto& [cell, at] : covered_) codes[cell] = static_cast<Code>(at.read(old));
  }

 private:
  int cells_;
  bool same_;
  std::vector<std::pair<int, Stencil>> covered_;
};

}  // namespace

SiteModel::SiteModel(const Site& site, const StoredModel& stored) : SiteModel(site) {
  const FloorGrid old_grid = stored_grid(stored);
  const Regridder regridder(old_grid, grid_);
  const size_t cells = old_grid.cells();
  training_ = static_cast<Training>(stored.shared[5]);
  regridder.copy(&stored.shared[kHeaderValues], visited_s_);
  for (float& visited_s : visited_s_) visited_s = std::clamp(visited_s, 0.0F, 1e6F);
  for (const StoredLink& entry : stored.links) {
    const int a = site.node_index(entry.id_a);
    const int b = site.node_index(entry.id_b);
    if (a < 0 || b < 0 || a == b) continue;
    LinkMaps& maps = links_[link_index(a, b)];
    const int channel = entry.channel - kFirstChannel;
    if (entry.channel == 0 && entry.cells.size() == 2 * cells && entry.values.size() == kMaxChannels) {
      regridder.copy(entry.cells.data(), maps.mean[kAnyChannel]);
      regridder.copy(reinterpret_cast<const uint8_t*>(entry.cells.data()) + cells, maps.spread);
      std::transform(entry.values.begin(), entry.values.end(), maps.spread_gain.begin(),
                     [](float gain) { return std::clamp(gain, kMinSpreadGain, kMaxSpreadGain); });
    } else if (channel >= 0 && channel < kMaxChannels && entry.cells.size() == cells) {
      maps.mean[channel] = maps.mean[kAnyChannel];
      regridder.copy(entry.cells.data(), maps.mean[channel]);
    } else {
      throw DamagedModelError("the model's maps for nodes {} and {} are damaged; train it again", entry.id_a,
                              entry.id_b);
    }
  }
}

StoredModel SiteModel::store() const {
  StoredModel stored{.kind = std::string(kKind), .nodes = nodes_};
  stored.shared = {static_cast<float>(grid_.origin_m.x), static_cast<float>(grid_.origin_m.y),
                   static_cast<float>(grid_.cell_m),     static_cast<float>(grid_.columns),
                   static_cast<float>(grid_.rows),       static_cast<float>(training_)};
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
    common.cells.insert(common.cells.end(), maps.spread.begin(), maps.spread.begin() + cells);
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      if (!maps.mean[channel].empty()) add(kFirstChannel + channel, channel);
    }
  }
  return stored;
}

}  // namespace rftrack
