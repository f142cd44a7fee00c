#pragma once

#include <array>
#include <cmath>

#include "estimate/link_model.h"
#include "site/site.h"

namespace rftrack::papers {

/// One transmission, less the empty-site levels.
struct Observation {
  double t_s = 0;
  int tx = 0;
  int channel = kFirstChannel;
  std::array<float, kMaxNodes> change_db{};  ///< By receiver index; NaN for holes and the sender.

  bool has(int rx) const { return rx != tx && !std::isnan(change_db[rx]); }
  Link link(int rx) const { return {tx, rx, channel}; }
};

}  // namespace rftrack::papers
