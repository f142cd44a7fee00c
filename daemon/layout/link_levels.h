#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "input/column.h"

namespace rftrack {

/// The mean RSS of each link, whoever is at home. It never forgets, so start another to see a change.
class LinkLevels {
 public:
  explicit LinkLevels(int node_count);

  /// Allocates nothing.
  void add(const Column& column);

  int node_count() const { return node_count_; }

  /// Between two node indices, in both directions. The channels' means are averaged as powers, so that a deep
  /// fade on one of them counts for little. None if the link was never heard.
  std::optional<double> level_dbm(int a, int b) const;

 private:
  struct Total {
    int64_t sum_dbm = 0;
    int64_t samples = 0;
  };

  int node_count_;
  std::vector<Total> totals_;  ///< By channel and `link_index`.
};

}  // namespace rftrack
