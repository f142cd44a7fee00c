#include "input/frames/frame_clock.h"

#include <algorithm>
#include <cmath>

namespace rftrack {
namespace {

constexpr double kMinPauseS = 1;  // Anything shorter may be USB or the scheduler.
constexpr double kLongGapS = 10;  // From here on, the arrival clock overrules a counter that runs on.

int counter_step(const Frame& from, const Frame& to) {
  return static_cast<uint16_t>(to.counter - from.counter);
}

/// A base station that has lost the network for a moment does this.
bool steps_back(const Frame& from, const Frame& to) {
  return counter_step(from, to) >= 0x10000 - to.slots;
}

/// The count of slots that leads to the right sender and is nearest to `counted`.
int nearest_step(const Frame& from, const Frame& to, int counted) {
  const int least = slots_between(from.sender, to.sender, to.slots);
  return least + std::max(0, counted - least + to.slots / 2) / to.slots * to.slots;
}

}  // namespace

void FrameClock::set_schedule(double slot_s, int idle_slots) {
  if (slot_s != slot_s_) origin_s_ += static_cast<double>(std::exchange(ticks_, 0)) * slot_s_;
  slot_s_ = slot_s;
  idle_slots_ = idle_slots;
}

void FrameClock::add(const Frame& frame, Trust trust, std::optional<double> arrival_s) {
  if (doubtful_) settle_doubt(frame);
  const Arrival arrival{frame, trust, arrival_s};
  if (last_ && frame == last_->frame) {
    ++skipped_frames_;
  } else if (trust == Trust::kChecked ||
             (last_ && follows(last_->frame, frame) && counter_step(last_->frame, frame) <= frame.slots)) {
    accept(arrival);
  } else {
    doubtful_ = arrival;
  }
}

void FrameClock::flush() {
  if (doubtful_) settle_doubt({});
  after_break_ = true;
}

void FrameClock::settle_doubt(const Frame& next) {
  if (!doubtful_) return;
  Arrival arrival = *doubtful_;
  doubtful_.reset();
  Frame& frame = arrival.frame;
  const bool fits_before = last_ && follows(last_->frame, frame);
  const bool fits_after = follows(frame, next);
  bool sound = arrival.trust == Trust::kAligned || fits_before || fits_after;
  if (last_ && follows(last_->frame, next) && !(fits_before && fits_after)) {
    // The stream went on as if this frame had not come. If it fills a hole, only its counter was wrong.
    const Frame& last = last_->frame;
    Frame mended = frame;
    mended.counter = last.counter + slots_between(last.sender, frame.sender, last.slots);
    const bool fills_hole = follows(last, mended) && follows(mended, next);
    sound = arrival.trust == Trust::kAligned && (fills_hole || (fits_after && steps_back(last, frame)));
    if (fills_hole) frame = mended;
  }
  if (sound) {
    accept(arrival);
  } else {
    ++skipped_frames_;
  }
}

int64_t FrameClock::ticks_for(int step) const {
  return last_ ? step + idle_slots_ * ((last_->frame.sender - 1 + step) / last_->frame.slots) : 0;
}

/// Returns 0 for a restart. `pause_s` is then the time that passed, if the arrival clock shows any.
int FrameClock::step_to(const Arrival& arrival, double& pause_s) {
  if (!last_) return 0;
  const Frame& last = last_->frame;
  const Frame& frame = arrival.frame;
  const int counted = counter_step(last, frame);
  const bool stepped_back = steps_back(last, frame);
  const bool runs_on = frame.slots == last.slots && (counted <= kMaxCounterStep || stepped_back);
  const int step = frame.slots == last.slots ? nearest_step(last, frame, stepped_back ? 0 : counted) : 0;
  if (!arrival.arrival_s || !last_->arrival_s) return runs_on ? step : 0;

  // Frames that waited in a buffer arrive before the jump that follows them, so a wait is remembered. It
  // fades, or the drift between the two clocks would build up.
  const double waited_s = std::max(0.0, *arrival.arrival_s - *last_->arrival_s);
  const double passed_s = behind_s_ * std::max(0.0, 1 - waited_s / kLongGapS) + waited_s;
  const double unexplained_s = passed_s - static_cast<double>(ticks_for(step)) * slot_s_;
  const bool trusted = runs_on ? std::min(waited_s, unexplained_s) < (after_break_ ? kMinPauseS : kLongGapS)
                               : passed_s >= kMinPauseS && std::abs(unexplained_s) < kMinPauseS / 2;
  behind_s_ = trusted ? std::max(0.0, unexplained_s) : 0;
  if (trusted) return step;
  if (passed_s >= kMinPauseS) pause_s = passed_s;
  return 0;
}

void FrameClock::accept(const Arrival& arrival) {
  double pause_s = 0;
  const int step = step_to(arrival, pause_s);
  if (last_) ticks_ += step > 0 ? ticks_for(step) : 1;
  origin_s_ += pause_s;
  last_ = arrival;
  after_break_ = false;
  const double t_s = origin_s_ + static_cast<double>(ticks_) * slot_s_;
  on_row_({arrival.frame, step, t_s, t_s, slot_s_, idle_slots_});
}

}  // namespace rftrack
