#pragma once

#include <array>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "input/health.h"
#include "input/input_summary.h"
#include "site/site.h"

namespace rftrack {

// Sentences for `Status::attention`. Each gives the cause and what to do.

/// The faults and warnings of the site file; only the first few, since every status carries them.
std::vector<std::string> site_attention(const Site& site);

/// `error` says why the filter cannot use the model that was learned.
std::string unused_model(const std::exception& error);

/// `ids` must not be empty.
std::string moved_nodes_attention(const std::vector<int>& ids);

/// Watches the radio network for what needs attention. It belongs to the processing thread.
class NetworkWatch {
 public:
  /// Call it every second or more often. `problem` is the decoder's. `site` has all listed nodes in `nodes`.
  std::vector<std::string> review(double t_s, const Site& site, const Health& health, InputSummary summary,
                                  const std::string& problem);

  /// Nodes that are on the air, but not in the site.
  const std::vector<int>& unlisted_ids() const { return unlisted_ids_; }

 private:
  void find_unlisted(double t_s, const Site& site, const InputSummary& summary);

  std::optional<double> start_s_;
  std::optional<double> counted_s_;
  std::array<SlotCounts, kMaxNodes> counts_{};  ///< As they were at `counted_s_`.
  std::vector<int> unlisted_ids_;
};

}  // namespace rftrack
