#include "firmware/core/scout.h"

#include <string.h>

#include "firmware/core/settings.h"

// Long enough to hold a whole frame, however another schedule's slots lie against ours. Half the dwells are
// a slot longer, so that they cannot always end in the middle of the same node's frame.
#define DWELL_SLOTS 3
#define SORTIE_ODDS 512
#define SKIP_ODDS 4

static RFT_RAM uint8_t silent_cycles[RFT_MAX_NODES];
static uint8_t absent_count;  // So far in this cycle.
static bool anyone_absent;
static bool roaming;  // In this cycle, the slots of absent nodes are spent away.
static bool on_sortie;
static uint8_t dwell_slots_left;
static uint8_t away_hop;
static uint16_t random_state;

// Xorshift, with period 65,535.
static uint16_t next_random(void) {
  uint16_t x = random_state;
  x ^= (uint16_t)(x << 7);
  x ^= x >> 9;
  x ^= (uint16_t)(x << 8);
  random_state = x;
  return x;
}

void scout_start(uint16_t seed) {
  memset(silent_cycles, SCOUT_SILENT_CYCLES, sizeof silent_cycles);
  absent_count = settings.node_count;
  on_sortie = false;
  dwell_slots_left = 0;
  random_state = seed != 0 ? seed : 1;
}

void scout_note_report(uint8_t slot, const RFT_RAM int8_t* rss_dbm) {
  silent_cycles[slot] = 0;
  for (uint8_t node = 0, count = settings.node_count; node != count; ++node) {
    if (*rss_dbm++ != RFT_NOT_HEARD) silent_cycles[node] = 0;
  }
}

static void begin_cycle(void) {
  const uint8_t others = settings.role == RFT_ROLE_NODE ? settings.node_count - 1 : settings.node_count;
  anyone_absent = absent_count != 0;
  // Staying at home in half the cycles lets an absent node be heard when it returns.
  roaming = absent_count >= others || next_random() % 2 == 0;
  absent_count = 0;
}

// Ages the slot's owner, and says whether nothing would be lost by spending the slot away.
static bool is_free(uint8_t slot, uint8_t use) {
  if (use == SLOT_SPARE) return true;
  // Two lone nodes that send at the same instant would never hear each other.
  if (use == SLOT_SEND_ALONE) return next_random() % SKIP_ODDS == 0;
  if (use == SLOT_SEND || slot >= settings.node_count) return false;
  if (silent_cycles[slot] < SCOUT_SILENT_CYCLES) {
    ++silent_cycles[slot];
    return false;
  }
  ++absent_count;
  return roaming;
}

uint8_t scout_choose_hop(uint8_t slot, uint8_t use) {
  if (slot == 0) begin_cycle();
  const bool free_slot = is_free(slot, use);
  if (dwell_slots_left != 0) --dwell_slots_left;
  if (dwell_slots_left == 0) {
    // Another group may send only while ours does, so a node sometimes gives up slots that are in use.
    on_sortie = anyone_absent && settings.role == RFT_ROLE_NODE && next_random() % SORTIE_ODDS == 0;
  }
  if (!on_sortie && !free_slot) return SCOUT_STAY;
  if (dwell_slots_left == 0) {
    const uint16_t dice = next_random();
    away_hop = (uint8_t)((uint16_t)((uint8_t)dice * settings.channel_count) >> 8);
    dwell_slots_left = DWELL_SLOTS + (uint8_t)(dice >> 8) % 2U;
  }
  return away_hop;
}
