// A place in the endless sequence of slots. Nodes that agree on it are in step.
#ifndef RFTRACK_FIRMWARE_CORE_SCHEDULE_H
#define RFTRACK_FIRMWARE_CORE_SCHEDULE_H

#include "proto/frames.h"

typedef struct Schedule {
  uint32_t cycle;     ///< Cycles since the schedule was founded, so the older of two is ahead.
  uint8_t hop;        ///< Index into the channel list.
  uint8_t slot;       ///< From 0: node k sends in slot k - 1, and the idle slots come last.
  uint16_t start_us;  ///< When the slot began, on this dongle's clock.
} Schedule;

enum ScheduleOrder { SCHEDULE_BEHIND, SCHEDULE_SAME, SCHEDULE_AHEAD };

void schedule_advance(RFT_RAM Schedule* schedule);

/// Returns where `other` stands against `own`, as a ScheduleOrder. It may advance `other`. If they are
/// within half a slot of each other, they are the same and `*lag_us` is how much later `other` runs.
uint8_t schedule_compare(RFT_RAM Schedule* other, const RFT_RAM Schedule* own, RFT_RAM int16_t* lag_us);

#endif
