#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "input/input_summary.h"
#include "input/links/link_order.h"
#include "input/rss_matrix.h"

namespace rftrack {

/// Turns measurements in any order into what the filters expect: cycles on one channel, each with a column
/// for every node by rising id. No measurement is dropped or used twice, and none waits for more than a
/// sweep.
///
/// Where senders take turns by rising id, a column is given out when the next sender starts, with its own
/// time. Otherwise each channel's cycle is gathered until its links come round again, and its columns are
/// spread over the time since the cycle before, as a link matrix's are. Values that a link repeats early are
/// averaged.
class CycleBuilder {
 public:
  explicit CycleBuilder(ColumnHandler on_column) : on_column_(std::move(on_column)) {}

  /// Columns leave out ids that the site does not have. With no nodes, a node's index is its id less one.
  void set_site(const Site& site);

  /// Learns the order from the first measurements, which are still to be added.
  void preview(std::span<const LinkMeasurement> measurements, double sweep_s);

  /// Allocates only for a channel's first measurement.
  void add(const LinkMeasurement& measurement);

  /// Gives out the unfinished cycles.
  void flush();

  /// Fills in the slots and their turns.
  void describe(InputSummary& summary) const;

  /// From one cycle on a channel to the next.
  double sweep_s() const { return sweep_s_; }

 private:
  struct Cell {
    float sum_dbm = 0;
    int count = 0;
    uint64_t number = 0;  ///< Of its newest measurement.
  };

  /// The measurements on one channel that have not been given out.
  struct Cycle {
    int size = 0;  ///< Links; 0 while it is not open.
    LinkEnds ends;
    double first_s = 0;
    double last_s = 0;
    uint64_t first_number = 0;
    uint64_t last_number = 0;
    uint64_t longest_wait = 0;  ///< Measurements on other channels between two of its own.
    int last_tx = 0;
    int next_tx = 0;  ///< Columns below this have been given out.
    bool is_rising = true;
    std::array<double, kMaxNodes> sent_s{};
  };

  struct Channel {
    Cycle cycle;
    std::vector<Cell> cells;  ///< By sender, then receiver.
    std::optional<double> last_start_s;
  };

  void close_before(const LinkMeasurement& measurement);
  void close_ended(const LinkMeasurement& measurement);
  void store(const LinkMeasurement& measurement);
  /// Closes the open cycles that meet a condition, oldest first.
  template <typename Condition>
  void close_if(Condition condition);
  void close(int place);
  void make_columns(int place, int end_tx);
  void release(bool ends_record);

  ColumnHandler on_column_;
  std::array<int, kMaxNodes> node_by_slot_{};
  bool has_site_ = false;
  int slots_ = 0;
  LinkOrder order_;
  std::array<Channel, kMaxChannels> channels_;
  /// Finished columns, by slot and not by index. They wait for time to move on, as more may share this time.
  std::vector<Column> ready_;
  std::optional<double>
      spread_from_s_;  ///< When the first of them was measured, if their times are to be spread.
  double now_s_ = 0;
  double released_s_ = 0;
  double sweep_s_ = 0;
  double last_sweep_s_ = 0;
  std::array<SlotCounts, kMaxNodes> by_slot_{};
};

}  // namespace rftrack
