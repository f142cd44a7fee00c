#pragma once

#include <bitset>
#include <vector>

#include "tracker/model/site_model.h"

namespace rftrack {

/// Finds the nodes that have been moved since a model was learned. Moving a node by even a few centimetres
/// changes the fading of all its links, while a door or a chair changes only some of them.
class MovedNodes {
 public:
  using Set = std::bitset<kMaxNodes>;

  explicit MovedNodes(int nodes) : doubts_(nodes) {}

  /// Lets `dt_s` pass, and now and then compares the levels. Returns whether `nodes` has changed.
  bool update(const SiteModel& model, const Baseline& baseline, float dt_s);

  /// By index into `Site::nodes`.
  const Set& nodes() const { return moved_; }

 private:
  bool differs(int node, const SiteModel& model, const Baseline& baseline) const;

  Set moved_;
  std::vector<int> doubts_;  ///< Checks in a row that contradicted `moved_`.
  float since_check_s_ = 0;
};

}  // namespace rftrack
