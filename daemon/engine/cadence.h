#pragma once

#include <cmath>

namespace rftrack {

/// Picks the first instant of each period of filter time, so the rate holds on average and cannot drift.
class Cadence {
 public:
  /// At 0 Hz every new instant is due.
  explicit Cadence(double rate_hz) : rate_hz_(rate_hz) {}

  void set_rate(double rate_hz) { rate_hz_ = rate_hz; }

  bool due(double t_s) {
    if (t_s <= last_s_ || (rate_hz_ > 0 && period(t_s) == period(last_s_))) return false;
    last_s_ = t_s;
    return true;
  }

 private:
  /// An instant that is on a border but for rounding belongs to the later period.
  double period(double t_s) const { return std::floor(t_s * rate_hz_ + 1e-6); }

  double rate_hz_;
  double last_s_ = -1;
};

}  // namespace rftrack
