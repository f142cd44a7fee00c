#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "input/column.h"

namespace rftrack::web {

/// Keeps the transmissions of a walk. `offer` is for the processing thread and the rest for the I/O thread.
class ColumnLog {
 public:
  /// 29 minutes of 2.9 ms slots, in 58 MB.
  static constexpr size_t kMaxColumns = 600'000;

  ColumnLog();
  ~ColumnLog();

  /// Neither waits nor allocates.
  void offer(const Column& column);

  void start();

  /// Keeps what has been offered since the last call.
  void collect();

  /// Stops, and hands over what was kept.
  std::vector<Column> finish();

  const std::vector<Column>& columns() const { return columns_; }
  bool is_full() const { return columns_.size() == kMaxColumns; }

 private:
  struct Queue;

  std::unique_ptr<Queue> queue_;
  std::atomic<bool> running_ = false;
  std::vector<Column> columns_;
};

}  // namespace rftrack::web
