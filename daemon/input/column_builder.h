#pragma once

#include <string>
#include <vector>

#include "input/hop_order.h"
#include "input/input_summary.h"
#include "input/rss_matrix.h"

namespace rftrack {

/// The part that all formats share: puts rows into the matrix, counts them, and compares them with the site.
///
/// Where the site lists no channels, the first rows wait until the network has been once round its own,
/// since half of each row belongs to the channel before.
class ColumnBuilder {
 public:
  ColumnBuilder(const Site& site, ColumnHandler on_column);

  void set_site(const Site& site);

  /// The base station's own word on the hop order.
  void assume_channels(const std::vector<int>& channels) { hop_order_.assume(channels); }

  void add(const Row& row);

  /// The input ends.
  void finish();

  /// Another network may follow, so `mismatch` starts afresh.
  void forget_evidence() { evidence_ = {}; }

  /// How the data disagrees with the site, and what to do. Empty if it does not.
  std::string mismatch() const;

  uint64_t records() const { return records_; }

  /// With the fields filled that rows can show.
  InputSummary summary() const;

 private:
  struct Evidence {
    uint64_t rows = 0;
    uint64_t rows_off_channel = 0;
    uint32_t channels = 0;  ///< A bit for each one seen.
    std::array<uint64_t, kMaxNodes> reports{};
  };

  void count(const Row& row);
  void release_waiting();
  void pass_on(const Row& row);
  bool is_listed(int channel) const;
  std::vector<int> unlisted_senders() const;
  std::vector<int> channels_in_data() const;

  Site site_;
  HopOrder hop_order_;
  RssMatrix matrix_;
  std::vector<Row> waiting_;
  bool started_ = false;
  bool finished_ = false;
  bool after_dropped_row_ = false;
  Frame last_;
  double now_s_ = 0;
  uint64_t records_ = 0;
  uint64_t restarts_ = 0;
  uint64_t dropped_rows_ = 0;
  std::array<SlotCounts, kMaxNodes> by_slot_{};
  Evidence evidence_;
};

}  // namespace rftrack
