#pragma once

#include <algorithm>
#include <vector>

#include "input/default_channels.h"
#include "site/site.h"

namespace rftrack {

/// The hop order that a site's dongles are given: its own, or else the default less the channels to avoid.
inline std::vector<int> planned_channels(const NetworkSettings& network) {
  if (!network.channels.empty()) return network.channels;
  std::vector<int> channels(kDefaultChannels.begin(), kDefaultChannels.end());
  for (const int avoided : network.avoid_channels) std::erase(channels, avoided);
  return channels;
}

/// The node slots in each cycle that a site's dongles are given, spare ones included.
inline int planned_slots(const Site& site) {
  const auto highest_id = [](const std::vector<Node>& nodes) { return nodes.empty() ? 0 : nodes.back().id; };
  return std::max({highest_id(site.nodes), highest_id(site.unplaced), site.network.slots});
}

}  // namespace rftrack
