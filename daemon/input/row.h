#pragma once

#include <functional>

#include "input/frames/frame.h"

namespace rftrack {

/// What one node reported, placed in time: a row of the sequential RSS matrix. Every format becomes these.
struct Row {
  Frame frame;        ///< Its counter is no longer used.
  int step = 0;       ///< Node slots since the row before; 0 for the first row and after a restart.
  double t_s = 0;     ///< When it was sent.
  double now_s = 0;   ///< Time of the record that holds it.
  double slot_s = 0;  ///< For dating transmissions whose own row is missing.
  int idle_slots = 0;
  bool ends_record = true;
};

using RowHandler = std::function<void(const Row&)>;

/// Slots from one sender to the next time that the other sends: 1 to `slots`.
constexpr int slots_between(int from_sender, int to_sender, int slots) {
  return (to_sender - from_sender - 1 + slots) % slots + 1;
}

}  // namespace rftrack
