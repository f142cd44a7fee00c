#pragma once

#include <array>
#include <map>
#include <vector>

#include "analysis/building/space.h"
#include "site/floor_plan.h"

namespace rftrack {

/// What weakens a link: its length as 10 log10(metres), the walls that it crosses, and the floors.
using PathTerms = std::array<float, 3>;

/// Where nodes could be. The first places are those that the site gives them, and the rest a grid.
class NodePlaces {
 public:
  /// `nodes` are some of the site's, and at least one.
  NodePlaces(const Site& site, const std::vector<Node>& nodes);

  int count() const { return static_cast<int>(places_.size()); }
  int stated_count() const { return stated_count_; }
  Place place(int index) const { return places_[index].place; }

  PathTerms path(int a, int b) const {
    if (b < stated_count_) return paths_[a * stated_count_ + b];
    return a < stated_count_ ? paths_[b * stated_count_ + a] : trace(a, b);
  }

 private:
  struct Entry {
    Place place;
    building::Point3 antenna;  ///< Indoors, where the place is only just outside a room.
  };

  void add(const Site& site, const Node& node);
  PathTerms trace(int a, int b) const;

  int stated_count_;
  std::map<int, FloorPlan> plans_;  ///< By floor.
  std::vector<Entry> places_;
  std::vector<PathTerms> paths_;  ///< From every place to each stated one.
};

}  // namespace rftrack
