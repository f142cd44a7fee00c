#pragma once

#include <functional>

#include "input/row.h"

namespace rftrack {

using ColumnHandler = std::function<void(const Column&)>;

/// The sequential RSS matrix (Fusion Filter paper, section 5.1): rows go in and columns come out.
///
/// A row holds what its sender heard of the N - 1 transmissions before its own, so N - 1 columns are open at
/// any time. A column is given out once its last row has come or has been missed. It starts as all holes, so
/// no stale value can stand in for a lost row.
class RssMatrix {
 public:
  explicit RssMatrix(ColumnHandler on_column) : on_column_(std::move(on_column)) {}

  /// Columns leave out ids that the site does not have. With no nodes, a node's index is its id less one.
  void set_site(const Site& site);

  /// `channel_before` is that of the cycle before the row's. If it is 0, entries of that cycle are dropped.
  void add(const Row& row, int channel_before);

  /// Gives out the unfinished columns.
  void flush();

 private:
  struct OpenColumn {
    Column column;
    bool open = false;
    bool heard = false;
  };

  bool contradicts(const Frame& frame, int channel_before) const;
  void close_from_age(int min_age);
  void close(int slot);
  void end_record();

  ColumnHandler on_column_;
  std::array<int, kMaxNodes> node_by_slot_{};
  std::array<OpenColumn, kMaxNodes> columns_{};  ///< By the sender's slot.
  int slots_ = 0;
  int last_slot_ = 0;
  double now_s_ = 0;
  Column closed_;  ///< Waits to learn whether it is the last of its record.
  bool has_closed_ = false;
};

}  // namespace rftrack
