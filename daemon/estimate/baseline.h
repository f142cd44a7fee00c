#pragma once

#include <vector>

#include "estimate/link_model.h"
#include "estimate/stored_model.h"
#include "input/column.h"

namespace rftrack {

/// The empty-site level of each direction of each link on each channel.
/// It only holds the levels: whoever knows where people are decides when they may follow the RSS.
class Baseline {
 public:
  struct Level {
    float mean_dbm = 0;
    float samples = 0;  ///< Behind the mean; 0 for a link that was never heard.
  };

  explicit Baseline(const Site& site);

  /// Takes the levels of the links whose nodes are in the site. Throws Error if `stored` is no baseline.
  Baseline(const Site& site, const StoredModel& stored);

  Level& level(Link link) { return levels_[index(link)]; }
  const Level& level(Link link) const { return levels_[index(link)]; }

  /// Averages in a transmission of the empty site.
  void add_empty(const Column& column);

  const std::vector<Node>& nodes() const { return nodes_; }
  /// Whether no link has been heard.
  bool empty() const;

  /// Version 1 has an entry for each direction and channel, holding a Level.
  StoredModel store() const;

 private:
  size_t index(Link link) const {
    return ((link.channel - kFirstChannel) * nodes_.size() + link.tx) * nodes_.size() + link.rx;
  }

  std::vector<Node> nodes_;
  std::vector<Level> levels_;
};

}  // namespace rftrack
