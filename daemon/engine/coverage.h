#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "estimate/baseline.h"
#include "input/column.h"

namespace rftrack {

/// Whether enough links are heard to tell who is in the site.
///
/// Large homes have links that are never heard, so the live links are compared with the most that the site is
/// known to have. A fifth of those is enough, which is what remains when half of the nodes are gone.
class Coverage {
 public:
  /// The links of `baseline`, which may be null, count as known.
  Coverage(int node_count, const Baseline* baseline);

  /// Allocates nothing.
  void add(const Column& column);

  /// True at first, until every link has had its chance.
  bool is_enough() const { return is_enough_; }

 private:
  struct Moment {
    double t_s = 0;
    uint64_t cycle = 0;
  };

  /// Whether a link that has been silent since then is dead.
  bool is_long_ago(Moment then) const;
  void judge();

  int node_count_;
  int known_links_;
  uint64_t columns_ = 0;
  Moment start_;
  Moment now_;
  std::vector<std::optional<Moment>> last_heard_;  ///< By `link_index`.
  bool is_enough_ = true;
};

}  // namespace rftrack
