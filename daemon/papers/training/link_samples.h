#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/progress.h"
#include "papers/training/labelled_walk.h"

namespace rftrack::papers {

struct LinkSample {
  double t_s = 0;  ///< Walks follow one another, an hour apart.
  Point position_m;
  double change_db = 0;  ///< From its own walk's empty-site level.
};

/// The labelled measurements of some walks, link by link. The walks must outlive it.
class LinkSamples {
 public:
  LinkSamples(const Site& site, std::span<const LabelledWalk> walks);

  /// In time order.
  std::vector<LinkSample> one_way(Link link) const;
  std::vector<LinkSample> both_ways(Link link) const;

  /// The channels that have any labelled transmission.
  const std::vector<int>& channels() const { return channels_; }

  /// Calls `work(a, b)` for each pair of nodes, with a < b, on all cores.
  void for_each_pair(const std::function<void(int, int)>& work, const Progress& progress) const;

 private:
  struct Transmission {
    double t_s;
    Point position_m;
    const Column* column;
    const LabelledWalk* walk;
  };

  size_t sender_index(int tx, int channel) const { return (channel - kFirstChannel) * nodes_ + tx; }

  int nodes_;
  std::vector<int> channels_;
  std::vector<std::vector<Transmission>> by_sender_;
};

/// With fewer samples than this, a link keeps its untrained parameters.
constexpr size_t kMinLinkSamples = 8;

/// The variance of rounding to whole decibels. A link that never changes is not really better than this.
constexpr double kMinNoiseVarDb2 = 1.0 / 12;

}  // namespace rftrack::papers
