#pragma once

#include <optional>
#include <vector>

#include "site/site.h"
#include "site/site_file_value.h"

namespace rftrack {

/// Reads the sections of a site file that say what is where, and then checks them against each other.
class PlanReader {
 public:
  explicit PlanReader(Site& site) : site_(site) {}

  void read_nodes(const SiteValue& list);
  void read_floors(const SiteValue& list);
  void read_zones(const SiteValue& list);
  void read_doors(const SiteValue& list);
  void read_exits(const SiteValue& list);

  /// Call it last. It throws for what cannot be tracked, and adds the rest to the site's warnings and faults.
  void check();

 private:
  const SiteValue& item_of(const Node& node) const;
  /// An empty problem is none.
  void warn(const SiteValue& item, const std::string& problem);
  void check_storeys() const;
  void check_doors();
  void check_stairs();
  void check_zones_and_exits();

  Site& site_;
  // Where each part stands in the file.
  std::optional<SiteValue> node_list_;
  std::vector<std::pair<int, SiteValue>> nodes_;  ///< With its id.
  std::vector<SiteValue> floors_;
  std::vector<SiteValue> zones_;
  std::vector<SiteValue> doors_;
  std::vector<SiteValue> exits_;
};

}  // namespace rftrack
