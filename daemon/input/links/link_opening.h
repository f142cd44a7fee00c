#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "input/links/node_labels.h"
#include "input/links/time_stamp.h"

namespace rftrack {

/// A link line that no longer depends on its text.
struct LinkRecord {
  const NodeLabels::Label* tx = nullptr;
  const NodeLabels::Label* rx = nullptr;
  std::optional<float> rss_dbm;
  std::optional<int> channel;
  bool has_time_column = false;
  std::optional<TimeStamp> time;
  std::optional<double> arrival_s;
  double slot_time_s = 0;  ///< If each transmission or report took one slot.
};

/// What the first lines show of a log's clock.
struct LinkPace {
  enum class Source { kOwnTimes, kArrival, kSlots };

  /// The record's time in seconds, if it can be read.
  std::optional<TimeStamp> stamp_of(const LinkRecord& record) const;

  Source source = Source::kSlots;
  double unit_s = 1;  ///< Of times that name none.
  bool unit_is_guessed = false;
  double cycle_s = 0;         ///< From one measurement of a link to the next.
  double sweep_s = 0;         ///< The same, on one channel.
  double lines_per_tick = 0;  ///< 0 unless the clock has whole seconds, and the links are faster.
  bool stands_still = false;
  bool is_too_fast = false;  ///< For any radio, as when "12,503" is read as a fraction.
};

/// The first lines of a log or a connection, which wait until the links have come round again. Only then do
/// they show how nodes are numbered and what the unit of time is.
class LinkOpening {
 public:
  void add(const LinkRecord& record);

  bool is_complete() const;
  const std::vector<LinkRecord>& records() const { return records_; }

  /// There must be a record.
  LinkPace pace() const;

 private:
  /// When links come round again, other than within a burst from one sender or to one receiver.
  struct Returns {
    using Link = std::tuple<const void*, const void*, int>;

    void add(const Link& link, size_t place, size_t burst_start);

    std::map<Link, size_t> last_places;
    std::vector<std::pair<size_t, size_t>> places;  ///< Of the earlier record and the later.
  };

  std::vector<LinkRecord> records_;
  Returns on_any_channel_;
  Returns on_own_channel_;
  size_t sender_since_ = 0;  ///< The place from which all records have the newest one's sender.
  size_t receiver_since_ = 0;
  int time_changes_ = 0;
};

}  // namespace rftrack
