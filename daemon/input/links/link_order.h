#pragma once

#include <cstdint>

#include "input/links/link_measurement.h"

namespace rftrack {

/// The nodes at either end of some measurements, with a bit for each.
struct LinkEnds {
  void add(const LinkMeasurement& measurement) {
    senders |= uint64_t{1} << measurement.tx;
    receivers |= uint64_t{1} << measurement.rx;
  }

  uint64_t senders = 0;
  uint64_t receivers = 0;
};

/// Watches the order in which measurements come, since link lines promise no schedule.
class LinkOrder {
 public:
  /// Takes the next one. Returns whether it starts a new pass: its sender is lower, or its channel another.
  bool observe(const LinkMeasurement& measurement);

  /// Goes back to the first measurement, and keeps what it has learned.
  void rewind();

  /// Whether passes have lately been whole cycles, as they are where senders take turns by rising id.
  bool takes_turns() const { return trust_ > kDoubt; }

  /// Whether these are most of the senders and most of the receivers that were heard lately.
  bool is_most(LinkEnds ends) const;

  /// The number of the newest measurement, from 1.
  uint64_t count() const { return count_; }

  /// Whether the measurement with this number is in one short burst with the newest: from one sender, or to
  /// one receiver, with no other in between.
  bool is_in_burst(uint64_t number) const;

 private:
  static constexpr int kDoubt = 2;

  struct Start {
    uint64_t number = 0;
    double t_s = 0;
  };

  LinkEnds known() const;

  LinkMeasurement last_;
  uint64_t count_ = 0;
  LinkEnds pass_;
  LinkEnds recent_;
  LinkEnds earlier_;
  Start sender_since_;
  Start receiver_since_;
  int trust_ = kDoubt;  ///< A whole pass raises it, and a short one lowers it twice as much.
};

}  // namespace rftrack
