#pragma once

#include <vector>

#include "input/column.h"

namespace rftrack {

/// Finds a node whose links have all just weakened together, as they do when a hand is cupped round it or it
/// is unplugged. That tells the user which dongle is which, and needs no positions.
class DimmingWatch {
 public:
  explicit DimmingWatch(int node_count);

  /// Allocates nothing.
  void add(const Column& column);

  /// By node. One that stays so becomes the usual after some 200 cycles.
  std::vector<bool> dimmed() const;

 private:
  struct Usual {
    float turns = 0;  ///< Up to the length of the memory.
    float heard_share = 0;
    float rss_dbm = 0;
  };

  std::vector<Usual> links_;       ///< By `link_index`.
  std::vector<float> changes_db_;  ///< By node: the recent mean over its links.
};

}  // namespace rftrack
