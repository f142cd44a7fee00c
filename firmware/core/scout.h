// Decides when and where to listen away from the schedule's channel. Groups of nodes that hop out of step
// never share a channel, so they find each other only by this.
#ifndef RFTRACK_FIRMWARE_CORE_SCOUT_H
#define RFTRACK_FIRMWARE_CORE_SCOUT_H

#include <stdbool.h>

#include "firmware/core/schedule.h"

/// How long a node may go unheard before it counts as absent. It outlasts a round of 16 channels, so one
/// clear channel is enough.
#define SCOUT_SILENT_CYCLES 20

void scout_start(uint16_t seed);

/// Notes that the owner of `slot` is on our schedule, and so is every node that it heard.
void scout_note_report(uint8_t slot, const RFT_RAM int8_t* rss_dbm);

/// What a slot is to this dongle.
enum SlotUse {
  SLOT_LISTEN,
  SLOT_SEND,
  SLOT_SEND_ALONE,  ///< Its own, while nobody is known to be listening.
  SLOT_SPARE        ///< Its own, while it may not send yet.
};

#define SCOUT_STAY 0xFF

/// Call once per slot with a SlotUse. Returns the hop to listen on in place of that use, or SCOUT_STAY.
uint8_t scout_choose_hop(uint8_t slot, uint8_t use);

#endif
