#pragma once

#include <array>
#include <vector>

#include "input/row.h"

namespace rftrack {

/// Learns which channel comes before which, by a vote at each end of a cycle, as lossy logs do slip.
class HopOrder {
 public:
  /// Holds until the data clearly shows another order.
  void assume(const std::vector<int>& channels);

  void observe(const Row& row);

  /// 0 if that is not known.
  int channel_before(int channel) const;

  /// Whether an order was assumed, or the data has been once round all its channels.
  bool known() const;

  /// The order in the data, from `first` if that is in it. Empty until each hop was seen `min_votes` times.
  std::vector<int> observed(int min_votes, int first) const;

  /// As many votes as it takes to overrule an assumed order.
  static constexpr int kSureVotes = 3;

 private:
  struct Lead {
    int before = 0;
    int votes = 0;  ///< For `before`, less those against.
  };

  /// Writes the loop that ends at the newest channel, backwards, and returns its length; 0 if there is none.
  int loop(int min_votes, std::array<int, kMaxChannels>& channels) const;

  std::array<Lead, kMaxChannels> leads_{};
  std::array<int, kMaxChannels> assumed_before_{};
  bool assumed_ = false;
  int last_channel_ = 0;
  int last_sender_ = 0;
  uint32_t seen_ = 0;  ///< A bit for each channel since the last restart.
};

}  // namespace rftrack
