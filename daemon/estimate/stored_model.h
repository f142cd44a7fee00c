#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// What was learned about one link.
struct StoredLink {
  int id_a = 0;     ///< Node id; the sender, where direction matters.
  int id_b = 0;     ///< Node id.
  int channel = 0;  ///< IEEE 802.15.4 number, or 0 for every channel.
  std::vector<float> values;
  std::vector<int8_t> cells;  ///< For maps that need only eight bits. Smooth ones take little room on disk.

  friend bool operator==(const StoredLink&, const StoredLink&) = default;
};

/// Anything learned about a site, in the form that is saved. `kind` says what the numbers mean.
/// Entries are per link, so that moving a node costs only that node's links; a link without an entry
/// falls back to the kind's defaults.
struct StoredModel {
  std::string kind;
  int kind_version = 1;     ///< Layout of `shared` and `values` for this kind.
  std::vector<Node> nodes;  ///< Where the nodes stood.
  std::vector<float> shared;
  std::vector<StoredLink> links;

  friend bool operator==(const StoredModel&, const StoredModel&) = default;
};

}  // namespace rftrack
