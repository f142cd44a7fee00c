#include "input/logs/node_rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace rftrack {
namespace {

constexpr double kDayS = 86'400;
constexpr double kClockSlackS = 2;
constexpr size_t kTicksToJudge = 3;
constexpr size_t kMaxWaitingRows = 1 << 13;
constexpr double kPaceTolerance = 0.15;

double between_s(double from_s, double to_s) {
  return std::remainder(to_s - from_s, kDayS);
}

struct ClockedFrame {
  Frame frame;
  double clock_s = 0;
};

/// Measures the slot length from one change of the clock to another.
class PaceMeter {
 public:
  struct Tick {
    double seconds = 0;
    double slots = 0;
  };

  /// Returns the stretch that this row ends, if it is at least a second long.
  std::optional<Tick> add(double clock_s, int slots) {
    const bool changed = last_s_ && clock_s != *last_s_;
    last_s_ = clock_s;
    slots_ += slots;
    if (!changed) return std::nullopt;
    const double seconds = between_s(start_s_.value_or(clock_s), clock_s);
    if (seconds > 0 && seconds < 1) return std::nullopt;
    start_s_ = clock_s;
    const Tick tick{seconds, std::exchange(slots_, 0)};
    return seconds > 0 ? std::optional(tick) : std::nullopt;
  }

 private:
  std::optional<double> last_s_;
  std::optional<double> start_s_;
  double slots_ = 0;
};

class NodeRows : public TextRows {
 public:
  NodeRows(const Site& site, RowHandler on_row)
      : on_row_(std::move(on_row)),
        channel_(channels_by_place(site).front()),
        site_slot_s_(site.network.slot_ms / 1000),
        slot_s_(site_slot_s_),
        idle_slots_(site.network.idle_slots) {}

  /// A row waits for the next two, or the next one, since it takes three times to tell which is wrong.
  void add(std::span<const double> numbers) override {
    const std::span<const double> clock = numbers.last(3);
    const int sender = static_cast<int>(numbers[0]) + 1;
    unchecked_.push_back({make_frame(sender, channel_, rss_fields(TextFormat::kNodeRows, numbers)),
                          3600 * clock[0] + 60 * clock[1] + clock[2]});
    if (!checked_s_ && unchecked_.size() == 3) {
      const bool others_agree = std::abs(between_s(unchecked_[1].clock_s, unchecked_[2].clock_s)) <= 1;
      pass_checked(unchecked_[1].clock_s,
                   others_agree && is_far(unchecked_[0].clock_s, unchecked_[1].clock_s));
    }
    if (checked_s_ && unchecked_.size() == 2) {
      const double own_s = between_s(*checked_s_, unchecked_[0].clock_s);
      const double next_s = between_s(*checked_s_, unchecked_[1].clock_s);
      pass_checked(*checked_s_, std::abs(own_s) > 1 && std::abs(next_s) < std::abs(next_s - own_s));
    }
  }

  void finish() override {
    while (!unchecked_.empty())
      pass_checked(checked_s_.value_or(0), checked_s_ && is_far(*checked_s_, unchecked_[0].clock_s));
    judge_pace();
  }

  void describe(InputSummary& summary) const override {
    summary.skipped_values += wrong_times_;
    if (measured_.slots == 0) return;
    const double slot_s = measured_.seconds / measured_.slots;
    summary.clocked_slot_ms = 1000 * slot_s;
    if (!follows_clock_ && (measured_.seconds < kTicksToJudge || !disagrees(slot_s))) return;
    summary.remarks.push_back(
        fmt::format("by its clock a slot takes {:.3g} ms, and not the {:g} ms of network.slot_ms; {}",
                    1000 * slot_s, 1000 * site_slot_s_,
                    follows_clock_ ? "going by the clock" : "correct that, or its times will be wrong"));
  }

 private:
  static bool is_far(double a_s, double b_s) { return std::abs(between_s(a_s, b_s)) > kClockSlackS; }
  bool disagrees(double slot_s) const { return std::abs(slot_s / site_slot_s_ - 1) > kPaceTolerance; }

  int with_idle_slots(int from_sender, int step, int slots) const {
    return step + idle_slots_ * ((from_sender - 1 + step) / slots);
  }

  void pass_checked(double stand_in_s, bool is_wrong) {
    ClockedFrame row = unchecked_.front();
    unchecked_.erase(unchecked_.begin());
    if (is_wrong) {
      row.clock_s = stand_in_s;
      ++wrong_times_;
    }
    checked_s_ = row.clock_s;
    if (judged_) return date(row);

    const Frame& frame = row.frame;
    const int from = waiting_.empty() ? frame.sender : waiting_.back().frame.sender;
    const int slots = with_idle_slots(from, slots_between(from, frame.sender, frame.slots), frame.slots);
    if (const auto tick = first_meter_.add(row.clock_s, slots))
      first_slots_s_.push_back(tick->seconds / tick->slots);
    waiting_.push_back(row);
    if (first_slots_s_.size() == kTicksToJudge || waiting_.size() == kMaxWaitingRows) judge_pace();
  }

  void judge_pace() {
    if (std::exchange(judged_, true)) return;
    if (!first_slots_s_.empty()) {
      // The middle one, since a pause may have made one long.
      std::ranges::sort(first_slots_s_);
      const double slot_s = first_slots_s_[(first_slots_s_.size() - 1) / 2];
      follows_clock_ = disagrees(slot_s);
      if (follows_clock_) slot_s_ = slot_s;
    }
    for (const ClockedFrame& row : std::exchange(waiting_, {})) date(row);
  }

  void date(const ClockedFrame& row) {
    const Frame& frame = row.frame;
    int step = 0;
    if (last_) {
      step = slots_between(last_->frame.sender, frame.sender, frame.slots);
      const double passed_s = between_s(last_->clock_s, row.clock_s);
      // A slow logger may give a whole sweep one time.
      const bool is_gap = passed_s > (step + frame.slots) * slot_s_ + kClockSlackS;
      if (is_gap) {
        const double cycles = passed_s / slot_s_ / (frame.slots + idle_slots_);
        step = with_lost_rounds(step, cycles * frame.slots, frame.slots);
        meter_ = {};
      }
      const int slots = with_idle_slots(last_->frame.sender, step, frame.slots);
      ticks_ += slots;
      if (const auto tick = meter_.add(row.clock_s, slots)) measure(*tick);
    }
    last_ = row;
    const double t_s = origin_s_ + static_cast<double>(ticks_) * slot_s_;
    on_row_({frame, step, t_s, t_s, slot_s_, idle_slots_});
  }

  void measure(PaceMeter::Tick tick) {
    measured_ = {measured_.seconds + tick.seconds, measured_.slots + tick.slots};
    if (!follows_clock_) return;
    origin_s_ += static_cast<double>(std::exchange(ticks_, 0)) * slot_s_;
    slot_s_ = measured_.seconds / measured_.slots;
  }

  RowHandler on_row_;
  int channel_;
  double site_slot_s_;
  double slot_s_;
  int idle_slots_;

  std::vector<ClockedFrame> unchecked_;
  std::optional<double> checked_s_;
  uint64_t wrong_times_ = 0;

  std::vector<ClockedFrame> waiting_;  ///< Until the pace is judged.
  PaceMeter first_meter_;
  std::vector<double> first_slots_s_;
  bool judged_ = false;
  bool follows_clock_ = false;

  std::optional<ClockedFrame> last_;
  PaceMeter meter_;
  PaceMeter::Tick measured_;
  double origin_s_ = 0;
  int64_t ticks_ = 0;
};

}  // namespace

std::unique_ptr<TextRows> make_node_rows(const Site& site, RowHandler on_row) {
  return std::make_unique<NodeRows>(site, std::move(on_row));
}

}  // namespace rftrack
