#pragma once

#include <vector>

#include "estimate/link_model.h"
#include "estimate/stored_model.h"

namespace rftrack {

/// One value for each direction of each link on each channel.
template <typename T>
class LinkTable {
 public:
  explicit LinkTable(int nodes, const T& value = {})
      : nodes_(nodes), values_(kMaxChannels * nodes * nodes, value) {}

  T& operator[](Link link) { return values_[index(link)]; }
  const T& operator[](Link link) const { return values_[index(link)]; }

  /// Sets every link that `stored` has an entry for to `unpack(entry)`. An entry also serves the opposite
  /// direction, and one for channel 0 every channel, unless those have entries of their own.
  template <typename Unpack>
  void load(const Site& site, const StoredModel& stored, Unpack unpack) {
    std::vector<int> best_rank(values_.size(), 0);
    for (const StoredLink& entry : stored.links) {
      const int a = site.node_index(entry.id_a);
      const int b = site.node_index(entry.id_b);
      if (a < 0 || b < 0) continue;
      const T value = unpack(entry);
      const auto offer = [&](Link link, int rank) {
        if (rank < best_rank[index(link)]) return;
        best_rank[index(link)] = rank;
        values_[index(link)] = value;
      };
      for (int channel = kFirstChannel; channel < kFirstChannel + kMaxChannels; ++channel) {
        if (entry.channel != 0 && entry.channel != channel) continue;
        const int rank = entry.channel == 0 ? 0 : 2;
        offer({a, b, channel}, rank + 1);
        offer({b, a, channel}, rank);
      }
    }
  }

 private:
  size_t index(Link link) const {
    return ((link.channel - kFirstChannel) * nodes_ + link.tx) * nodes_ + link.rx;
  }

  int nodes_;
  std::vector<T> values_;
};

/// Calls `visit(link)` for each direction of each link on each channel.
template <typename Visit>
void for_each_link(int nodes, Visit visit) {
  for (int channel = kFirstChannel; channel < kFirstChannel + kMaxChannels; ++channel) {
    for (int tx = 0; tx < nodes; ++tx) {
      for (int rx = 0; rx < nodes; ++rx) {
        if (rx != tx) visit(Link{tx, rx, channel});
      }
    }
  }
}

}  // namespace rftrack
