#include "outputs/web/walk/column_log.h"

#include <boost/lockfree/spsc_queue.hpp>
#include <utility>

namespace rftrack::web {

struct ColumnLog::Queue {
  boost::lockfree::spsc_queue<Column> columns{16384};
};

ColumnLog::ColumnLog() : queue_(std::make_unique<Queue>()) {}

ColumnLog::~ColumnLog() = default;

void ColumnLog::offer(const Column& column) {
  // A column that does not fit is a gap like any other loss.
  if (running_) queue_->columns.push(column);
}

void ColumnLog::start() {
  queue_->columns.consume_all([](const Column& /*left_over*/) {});
  columns_.clear();
  columns_.reserve(kMaxColumns);  // Pages are used only as they fill, and growing never copies.
  running_ = true;
}

void ColumnLog::collect() {
  queue_->columns.consume_all([this](const Column& column) {
    if (running_ && !is_full()) columns_.push_back(column);
  });
}

std::vector<Column> ColumnLog::finish() {
  running_ = false;
  return std::exchange(columns_, {});
}

}  // namespace rftrack::web
