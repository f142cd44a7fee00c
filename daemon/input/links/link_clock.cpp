#include "input/links/link_clock.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace rftrack {
namespace {

constexpr size_t kMaxDoubtfulLines = 1 << 13;
constexpr double kArrivalSlackS = 1;

// A clock that leaps further than this was set, such as from 1970 to today.
constexpr double kLongestPauseS = 30 * 86'400;
constexpr double kLongestBacklogS = 60;

}  // namespace

void LinkClock::start(double cycle_s, double lines_per_tick) {
  jitter_s_ = std::clamp(1.5 * cycle_s, 1.0, 10.0);
  lone_gap_s_ = std::max(5.0, 3 * cycle_s);
  lines_per_tick_ = lines_per_tick;
  doubtful_.reserve(kMaxDoubtfulLines);
  if (run_) ++restarts_;
  run_.reset();
  last_stamp_s_.reset();
  doubted_starts_ = 0;
  evidence_ = {};
}

void LinkClock::add(const LinkMeasurement& measurement, std::optional<TimeStamp> stamp,
                    std::optional<double> arrival_s) {
  ++evidence_.lines;
  if (doubtful_.size() == kMaxDoubtfulLines) settle_doubt(true);
  if (!stamp) {
    ++evidence_.unreadable;
    ++wrong_times_;
    return doubtful_.empty() ? pass_on(measurement) : doubtful_.push_back(measurement);
  }

  double stamp_s = stamp->value;
  if (stamp->wrap_s > 0 && last_stamp_s_)
    stamp_s +=
        stamp->wrap_s * std::round(((run_ ? run_->newest_s : *last_stamp_s_) - stamp_s) / stamp->wrap_s);
  if (last_stamp_s_ && stamp_s != *last_stamp_s_)
    ++(stamp_s > *last_stamp_s_ ? evidence_.steps_on : evidence_.steps_back);
  last_stamp_s_ = stamp_s;

  if (!doubtful_.empty() && stamp_s != doubtful_s_) {
    const double onward_s = stamp_s - doubtful_s_;
    settle_doubt(run_ ? std::abs(onward_s) < std::abs(stamp_s - run_->newest_s)
                      : (onward_s >= -jitter_s_ && onward_s <= lone_gap_s_) || ++doubted_starts_ > 2);
  }
  if (doubtful_.empty()) {
    if (is_in_line(stamp_s, arrival_s)) return accept(measurement, stamp_s, arrival_s);
    doubtful_s_ = stamp_s;
    doubtful_arrival_s_ = arrival_s;
  }
  doubtful_.push_back(measurement);
}

void LinkClock::flush() {
  settle_doubt(!run_ || (doubtful_s_ > run_->newest_s && doubtful_s_ <= run_->newest_s + lone_gap_s_));
}

std::optional<double> LinkClock::waited_s(std::optional<double> arrival_s) const {
  if (!arrival_s || !last_arrival_s_) return std::nullopt;
  return std::max(0.0, *arrival_s - *last_arrival_s_);
}

bool LinkClock::is_in_line(double stamp_s, std::optional<double> arrival_s) const {
  if (!run_) return false;
  const double step_s = stamp_s - run_->newest_s;
  const std::optional<double> wait_s = waited_s(arrival_s);
  return std::abs(step_s) <= jitter_s_ || (wait_s && std::abs(step_s - *wait_s) < kArrivalSlackS);
}

void LinkClock::settle_doubt(bool sound) {
  if (!sound) {
    wrong_times_ += doubtful_.size();
    evidence_.out_of_line += doubtful_.size();
  }
  for (const LinkMeasurement& measurement : doubtful_)
    sound ? accept(measurement, doubtful_s_, doubtful_arrival_s_) : pass_on(measurement);
  doubtful_.clear();
}

void LinkClock::accept(LinkMeasurement measurement, double stamp_s, std::optional<double> arrival_s) {
  const std::optional<double> wait_s = waited_s(arrival_s);
  last_arrival_s_ = arrival_s;
  const double step_s = run_ ? stamp_s - run_->newest_s : 0;
  if (run_ && (step_s < -jitter_s_ || step_s > (wait_s ? *wait_s + kLongestBacklogS : kLongestPauseS))) {
    ++restarts_;
    ++evidence_.out_of_line;
    if (std::has_single_bit(run_->senders) || std::has_single_bit(run_->receivers)) ++evidence_.narrow_runs;
    run_.reset();
  }
  if (!run_) run_ = Run{stamp_s, stamp_s, now_s_ + wait_s.value_or(0)};
  Run& run = *run_;
  if (stamp_s > run.newest_s) {
    run.newest_s = stamp_s;
    // The most that a second has held lately, so that lines seldom bunch at its end.
    if (lines_per_tick_ > 0) lines_per_tick_ = std::max(run.lines_in_tick, 0.9 * lines_per_tick_);
    run.lines_in_tick = 0;
  }
  const double within_tick_s = lines_per_tick_ > 0 ? std::min(run.lines_in_tick / lines_per_tick_, 0.999) : 0;
  ++run.lines_in_tick;
  if (measurement.usable) {
    run.senders |= uint64_t{1} << measurement.tx;
    run.receivers |= uint64_t{1} << measurement.rx;
  }
  // In whole microseconds, so that every way of writing a time gives the same track.
  const double t_s = run.start_s + (run.newest_s - run.origin_s) + within_tick_s;
  now_s_ = std::max(now_s_, std::round(1e6 * t_s) / 1e6);
  pass_on(measurement);
}

void LinkClock::pass_on(LinkMeasurement measurement) {
  measurement.t_s = now_s_;
  on_measurement_(measurement);
}

std::string LinkClock::fault() const {
  const Evidence& seen = evidence_;
  if (2 * seen.unreadable > seen.lines) {
    return "most of its times cannot be read; give seconds, milliseconds, a time of day with seconds or RFC "
           "3339, "
           "or rename the time's column so that it is ignored";
  }
  const bool reversed = seen.out_of_line > 0 && seen.steps_back >= 8 && seen.steps_back > 2 * seen.steps_on;
  const bool shuffled = seen.out_of_line >= 8 && 5 * seen.out_of_line > seen.lines && seen.steps_back >= 4;
  if (!reversed && !shuffled && seen.narrow_runs < 3) return "";
  return "its lines are not in the order of their times; sort them by time, oldest first, and if each node "
         "has "
         "a clock of its own, use the hub's instead";
}

}  // namespace rftrack
