#include "firmware/core/schedule.h"

#include "firmware/core/settings.h"

void schedule_advance(RFT_RAM Schedule* schedule) {
  schedule->start_us += rft_get16(settings.slot_us);
  if (++schedule->slot < (uint8_t)(settings.node_count + settings.idle_slots)) return;
  schedule->slot = 0;
  ++schedule->cycle;
  if (++schedule->hop == settings.channel_count) schedule->hop = 0;
}

uint8_t schedule_compare(RFT_RAM Schedule* other, const RFT_RAM Schedule* own, RFT_RAM int16_t* lag_us) {
  static RFT_RAM Schedule mine;
  mine = *own;
  const int16_t half_slot_us = (int16_t)(rft_get16(settings.slot_us) / 2U);
  while ((int16_t)(other->start_us - mine.start_us) > half_slot_us) schedule_advance(&mine);
  while ((int16_t)(mine.start_us - other->start_us) > half_slot_us) schedule_advance(other);
  *lag_us = (int16_t)(other->start_us - mine.start_us);

  if (other->cycle != mine.cycle) {
    return (int32_t)(other->cycle - mine.cycle) > 0 ? SCHEDULE_AHEAD : SCHEDULE_BEHIND;
  }
  if (other->slot != mine.slot) return other->slot > mine.slot ? SCHEDULE_AHEAD : SCHEDULE_BEHIND;
  if (other->hop != mine.hop) return other->hop > mine.hop ? SCHEDULE_AHEAD : SCHEDULE_BEHIND;
  return SCHEDULE_SAME;
}
