#include "firmware/core/network.h"

#include <string.h>

#include "firmware/core/air_frame.h"
#include "firmware/core/schedule.h"
#include "firmware/core/scout.h"
#include "firmware/core/settings.h"
#include "firmware/core/stream.h"
#include "firmware/hal.h"

// A node that has just started listens for this long, so that it joins a network without disturbing it.
#define MUTE_SLOTS 512
// A frame that would start later than this is not sent: it would pull every listener's timing with it.
#define MAX_LATE_US 100
// Smaller timing errors are left alone. Otherwise the delay in sending would lengthen every slot.
#define DEAD_BAND_US 48
#define REFRESH_CYCLES 4U

_Static_assert(sizeof(AirFrame) <= HAL_MAX_AIR_FRAME_SIZE, "the largest report must fit the radio's buffer");

RFT_RAM uint32_t network_radio_faults;

static RFT_RAM Schedule schedule;
static RFT_RAM Schedule heard;        // The schedule of the frame in hand.
static RFT_RAM Schedule destination;  // An older schedule that this node will announce and then join.
static RFT_RAM AirFrame report;       // Fills up as the other nodes are heard.
static RFT_RAM HalReception reception;
#define RECEIVED ((const RFT_RAM AirFrame*)reception.bytes)

static uint16_t lead_us;  // From the start of a slot to the order to send: time to hop and load the frame.
static uint16_t mute_slots_left;
static uint8_t lonely_cycles;
static uint8_t tuned_hop;
static bool moving;
static enum { SEND_NOTHING, SEND_LOADED, SEND_STARTED } sending;

static bool is_in_step(void) {
  return lonely_cycles < SCOUT_SILENT_CYCLES;
}

static bool is_own_slot(void) {
  return (uint8_t)(schedule.slot + 1) == settings.node_id;
}

static void tune(uint8_t hop) {
  tuned_hop = hop;
  hal_radio_tune(settings.channels[hop]);
}

static void recover_radio(void) {
  ++network_radio_faults;
  sending = SEND_NOTHING;
  tune(tuned_hop);
}

// ---- Slots ----

static void load_frame(void) {
  const RFT_RAM Schedule* const described = moving ? &destination : &schedule;
  rft_put32(report.cycle, described->cycle);
  report.hop = described->hop;
  report.slot = described->slot;
  if (moving) {
    // This overwrites measurements, but they belong to the schedule that is being left.
    report.kind = AIR_MOVE;
    rft_put16(report.body.lag_us, destination.start_us - schedule.start_us);
    hal_radio_load(&report.kind, AIR_MOVE_SIZE);
  } else {
    report.kind = AIR_REPORT;
    hal_radio_load(&report.kind, AIR_HEADER_SIZE + settings.node_count);
  }
  sending = SEND_LOADED;
}

static uint8_t slot_use(void) {
  if (!is_own_slot()) return SLOT_LISTEN;
  if (mute_slots_left != 0) return SLOT_SPARE;
  return is_in_step() ? SLOT_SEND : SLOT_SEND_ALONE;
}

static void begin_slot(void) {
  sending = SEND_NOTHING;
  if (mute_slots_left != 0) --mute_slots_left;
  if (schedule.slot == 0 && is_in_step()) ++lonely_cycles;
  if (schedule.slot < settings.node_count) report.body.rss_dbm[schedule.slot] = RFT_NOT_HEARD;

  const uint8_t away_hop = moving ? SCOUT_STAY : scout_choose_hop(schedule.slot, slot_use());
  const uint8_t hop = away_hop == SCOUT_STAY ? schedule.hop : away_hop;
  // Even on one channel, tuning now and then revives a hung radio and recalibrates it. Tuning in every cycle
  // would leave a deaf spot, and another schedule's only frame could lie there for good.
  const bool refresh = schedule.slot == 0 && (uint8_t)schedule.cycle % REFRESH_CYCLES == 0;
  if (hop != tuned_hop || refresh) tune(hop);
  if (away_hop == SCOUT_STAY && is_own_slot()) load_frame();
}

static void join(const RFT_RAM Schedule* other) {
  schedule = *other;
  memset(report.body.rss_dbm, RFT_NOT_HEARD, sizeof report.body.rss_dbm);
  moving = false;
  mute_slots_left = 0;
  begin_slot();
}

static void end_slot(void) {
  if (sending == SEND_STARTED && !hal_radio_has_sent()) recover_radio();
  if (moving) {
    schedule_advance(&destination);
    if (is_own_slot()) {
      join(&destination);
      return;
    }
  }
  schedule_advance(&schedule);
  begin_slot();
}

// ---- Frames heard ----

// Checks that the frame is one of this network's, and reads its schedule into `heard`.
static bool parse_reception(void) {
  if (RECEIVED->kind == AIR_REPORT) {
    if (reception.size != (uint8_t)(AIR_HEADER_SIZE + settings.node_count)) return false;
    if (RECEIVED->slot >= settings.node_count) return false;
  } else {
    if (RECEIVED->kind != AIR_MOVE || reception.size != AIR_MOVE_SIZE) return false;
    if (RECEIVED->slot >= (uint8_t)(settings.node_count + settings.idle_slots)) return false;
  }
  if (rft_get16(RECEIVED->network_id) != rft_get16(report.network_id)) return false;
  if (rft_get16(RECEIVED->plan_crc) != rft_get16(report.plan_crc)) return false;
  if (RECEIVED->hop >= settings.channel_count) return false;

  heard.cycle = rft_get32(RECEIVED->cycle);
  heard.hop = RECEIVED->hop;
  heard.slot = RECEIVED->slot;
  heard.start_us = reception.end_us - HAL_AIR_TIME_US(reception.size) - HAL_TURNAROUND_US - lead_us;
  if (RECEIVED->kind == AIR_MOVE) heard.start_us += rft_get16(RECEIVED->body.lag_us);
  return true;
}

// A node that hears nobody, such as one whose receiver has failed, must not lead a working network away.
static bool sender_has_company(void) {
  if (RECEIVED->kind == AIR_MOVE) return true;
  for (uint8_t node = 0, count = settings.node_count; node != count; ++node) {
    if (RECEIVED->body.rss_dbm[node] != RFT_NOT_HEARD) return true;
  }
  return false;
}

static void retime(int16_t lag_us) {
  if (lag_us > DEAD_BAND_US) schedule.start_us += (uint16_t)(lag_us - DEAD_BAND_US);
  if (lag_us < -DEAD_BAND_US) schedule.start_us += (uint16_t)(lag_us + DEAD_BAND_US);
}

static void take_report(void) {
  const uint8_t slot = RECEIVED->slot;
  if (slot == schedule.slot && !is_own_slot()) report.body.rss_dbm[slot] = reception.rss_dbm;
  scout_note_report(slot, RECEIVED->body.rss_dbm);
  if (settings.role == RFT_ROLE_BASE) stream_report(RECEIVED);
}

// The younger of two groups has to be told, in this node's next slot on that group's schedule. A node of the
// older group visits for that: its slot is free there.
static void start_merge(uint8_t order) {
  moving = true;
  if (order == SCHEDULE_AHEAD) {
    destination = heard;
  } else {
    destination = schedule;
    schedule = heard;
  }
  begin_slot();
}

static void take_reception(void) {
  static RFT_RAM int16_t lag_us;
  if (!parse_reception()) return;
  const bool company = sender_has_company();
  const uint8_t order = schedule_compare(&heard, &schedule, &lag_us);

  if (order == SCHEDULE_SAME) {
    retime(lag_us);
  } else if (!is_in_step()) {
    if (!company && order == SCHEDULE_BEHIND) return;
    join(&heard);
  } else if (!company || moving) {
    return;
  } else if (settings.role == RFT_ROLE_NODE) {
    start_merge(order);
    return;
  } else {
    if (order == SCHEDULE_BEHIND) return;
    join(&heard);
  }
  mute_slots_left = 0;
  if (company) lonely_cycles = 0;
  if (RECEIVED->kind == AIR_REPORT) take_report();
}

// ---- Interface ----

static uint16_t plan_crc(void) {
  static RFT_RAM uint8_t plan[5 + RFT_MAX_CHANNELS];
  plan[0] = settings.node_count;
  plan[1] = settings.idle_slots;
  plan[2] = settings.slot_us[0];
  plan[3] = settings.slot_us[1];
  plan[4] = settings.channel_count;
  memcpy(plan + 5, settings.channels, RFT_MAX_CHANNELS);
  return rft_crc16(plan, sizeof plan);
}

static uint16_t random_seed(void) {
  static RFT_RAM uint8_t serial[RFT_SERIAL_SIZE];
  hal_read_serial_number(serial);
  return rft_crc16(serial, sizeof serial);
}

void network_start(void) {
  hal_radio_off();
  if (settings.role == RFT_ROLE_NONE) return;
  hal_radio_set_power(settings.power_half_dbm);
  rft_put16(report.network_id, rft_get16(settings.network_id));
  rft_put16(report.plan_crc, plan_crc());
  memset(report.body.rss_dbm, RFT_NOT_HEARD, sizeof report.body.rss_dbm);
  scout_start(random_seed());
  lead_us = 280 + 4 * settings.node_count;
  mute_slots_left = MUTE_SLOTS;
  lonely_cycles = SCOUT_SILENT_CYCLES;
  moving = false;
  memset(&schedule, 0, sizeof schedule);
  schedule.start_us = hal_now_us();
  begin_slot();
}

uint16_t network_poll(void) {
  if (settings.role == RFT_ROLE_NONE) return UINT16_MAX;
  if (hal_radio_faulted()) recover_radio();
  if (hal_radio_receive(&reception)) {
    take_reception();
    return 0;
  }

  const uint16_t due_us =
      schedule.start_us + (sending == SEND_LOADED ? lead_us : rft_get16(settings.slot_us));
  const int16_t wait_us = (int16_t)(due_us - hal_now_us());
  if (wait_us > 0) return (uint16_t)wait_us;
  if (sending != SEND_LOADED) {
    end_slot();
  } else if (wait_us >= -MAX_LATE_US) {
    hal_radio_send();
    sending = SEND_STARTED;
  } else {
    sending = SEND_NOTHING;
  }
  return 0;
}

uint8_t network_state(void) {
  if (settings.role == RFT_ROLE_NONE) return RFT_STATE_NOT_PROVISIONED;
  return is_in_step() ? RFT_STATE_IN_STEP : RFT_STATE_SEARCHING;
}
