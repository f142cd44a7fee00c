#pragma once

#include <vector>

#include "site/site.h"
#include "tracker/model/site_grid.h"

namespace rftrack {

/// Where people come and go.
class Exits {
 public:
  Exits(const Site& site, const SiteGrid& grid) : exits_(site.exits), grid_(grid) {}

  /// Whether the site lists any. If not, people can come and go anywhere.
  bool known() const { return !exits_.empty(); }

  /// From 1 in an exit to 0 far from all.
  double closeness(Place place) const;

 private:
  std::vector<Exit> exits_;
  SiteGrid grid_;
};

}  // namespace rftrack
