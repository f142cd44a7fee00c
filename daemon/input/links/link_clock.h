#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "input/links/link_measurement.h"
#include "input/links/time_stamp.h"

namespace rftrack {

/// Gives measurements their filter time, which starts at 0 and never goes back.
///
/// Lines whose time is far from the newest wait for the next time to come. That one shows whether they were
/// wrong, or the clock really moved. A wrong time costs only itself: its lines take the time before.
class LinkClock {
 public:
  explicit LinkClock(MeasurementHandler on_measurement) : on_measurement_(std::move(on_measurement)) {}

  /// Goes on in the same filter time with a clock that may be another. A link comes round in `cycle_s`.
  /// `lines_per_tick` is 0, unless the clock has whole seconds and lines must be spread within each.
  void start(double cycle_s, double lines_per_tick);

  /// `stamp` is in seconds; none if it could not be read. `arrival_s` bridges the setting of a live clock.
  void add(const LinkMeasurement& measurement, std::optional<TimeStamp> stamp,
           std::optional<double> arrival_s);

  /// The input ends or breaks here.
  void flush();

  double now_s() const { return now_s_; }
  uint64_t restarts() const { return restarts_; }
  uint64_t wrong_times() const { return wrong_times_; }

  /// Why the times since `start` cannot be believed, and what to do. Empty if they can.
  std::string fault() const;

 private:
  struct Evidence {
    uint64_t lines = 0;
    uint64_t unreadable = 0;
    uint64_t out_of_line = 0;
    uint64_t steps_on = 0;
    uint64_t steps_back = 0;
    int narrow_runs = 0;  ///< Times that the clock went back after the lines of only one node.
  };

  /// The lines since the clock was last set.
  struct Run {
    double origin_s = 0;  ///< On the log's clock, as is `newest_s`. It stands for `start_s`.
    double newest_s = 0;
    double start_s = 0;
    uint64_t senders = 0;  ///< A bit for each, as in `receivers`.
    uint64_t receivers = 0;
    double lines_in_tick = 0;
  };

  std::optional<double> waited_s(std::optional<double> arrival_s) const;
  bool is_in_line(double stamp_s, std::optional<double> arrival_s) const;
  void settle_doubt(bool sound);
  void accept(LinkMeasurement measurement, double stamp_s, std::optional<double> arrival_s);
  void pass_on(LinkMeasurement measurement);

  MeasurementHandler on_measurement_;
  double jitter_s_ = 1;    ///< Lines may be out of order by this much.
  double lone_gap_s_ = 5;  ///< The first and last times have one neighbour each, and must be this near it.
  double lines_per_tick_ = 0;
  std::optional<Run> run_;
  std::vector<LinkMeasurement> doubtful_;
  double doubtful_s_ = 0;
  std::optional<double> doubtful_arrival_s_;
  int doubted_starts_ = 0;
  std::optional<double> last_stamp_s_;
  std::optional<double> last_arrival_s_;
  double now_s_ = 0;
  uint64_t restarts_ = 0;
  uint64_t wrong_times_ = 0;
  Evidence evidence_;
};

}  // namespace rftrack
