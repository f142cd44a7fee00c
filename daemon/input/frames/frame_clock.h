#pragma once

#include <optional>

#include "input/frames/frame_parser.h"
#include "input/row.h"

namespace rftrack {

/// Gives frames their filter time, from the counter and the slot length, and weeds out damaged ones.
///
/// A frame without a CRC that does not closely follow the one before waits for the next. That one shows
/// whether it was damaged, or the network really did pause, slip or restart.
class FrameClock {
 public:
  explicit FrameClock(RowHandler on_row) : on_row_(std::move(on_row)) {}

  /// Applies from the next frame on.
  void set_schedule(double slot_s, int idle_slots);

  /// `arrival_s` is on a monotonic clock, where there is one. It only bridges restarts and long gaps.
  void add(const Frame& frame, Trust trust, std::optional<double> arrival_s);

  /// The stream ends or breaks here.
  void flush();

  uint64_t skipped_frames() const { return skipped_frames_; }

 private:
  struct Arrival {
    Frame frame;
    Trust trust;
    std::optional<double> arrival_s;
  };

  void settle_doubt(const Frame& next);
  void accept(const Arrival& arrival);
  int64_t ticks_for(int step) const;
  int step_to(const Arrival& arrival, double& pause_s);

  RowHandler on_row_;
  double slot_s_ = 0;
  int idle_slots_ = 0;
  std::optional<Arrival> last_;
  std::optional<Arrival> doubtful_;
  // Time is a whole number of slots after an origin, so that rounding does not add up over months.
  double origin_s_ = 0;
  int64_t ticks_ = 0;
  double behind_s_ = 0;  ///< Recent arrival time that the counter has not accounted for.
  bool after_break_ = false;
  uint64_t skipped_frames_ = 0;
};

}  // namespace rftrack
