#include "firmware/core/settings.h"

#include <string.h>

#include "firmware/hal.h"
#include "proto/settings_record.h"

RFT_RAM RftSettings settings;

static RFT_RAM RftSettingsRecord record;
static RFT_RAM uint8_t spare_page;  // The one that does not hold the settings in force.
static RFT_RAM uint16_t sequence;

static bool has_valid_channels(const RFT_RAM RftSettings* candidate) {
  if (candidate->channel_count == 0 || candidate->channel_count > RFT_MAX_CHANNELS) return false;
  uint16_t used = 0;
  for (uint8_t hop = 0; hop < RFT_MAX_CHANNELS; ++hop) {
    const uint8_t channel = candidate->channels[hop];
    if (hop >= candidate->channel_count) {
      if (channel != 0) return false;
      continue;
    }
    if (channel < RFT_FIRST_CHANNEL || channel > RFT_LAST_CHANNEL) return false;
    const uint16_t bit = (uint16_t)(1U << (channel - RFT_FIRST_CHANNEL));
    if (used & bit) return false;
    used |= bit;
  }
  return true;
}

static bool has_valid_role(const RFT_RAM RftSettings* candidate) {
  if (candidate->role == RFT_ROLE_BASE) return candidate->node_id == 0;
  return candidate->role == RFT_ROLE_NODE && candidate->node_id >= 1 &&
         candidate->node_id <= candidate->node_count;
}

static uint8_t check(const RFT_RAM RftSettings* candidate) {
  if (candidate->version != RFT_SETTINGS_VERSION) return RFT_RESULT_UNKNOWN_VERSION;
  const uint8_t nodes = candidate->node_count;
  const uint16_t slot_us = rft_get16(candidate->slot_us);
  if (nodes < RFT_MIN_NODES || nodes > RFT_MAX_NODES) return RFT_RESULT_INVALID_SETTINGS;
  if (slot_us < rft_min_slot_us(nodes) || slot_us > RFT_MAX_SLOT_US) return RFT_RESULT_INVALID_SETTINGS;
  if (candidate->idle_slots > RFT_MAX_IDLE_SLOTS) return RFT_RESULT_INVALID_SETTINGS;
  if (candidate->power_half_dbm < RFT_MIN_POWER_HALF_DBM) return RFT_RESULT_INVALID_SETTINGS;
  if (candidate->power_half_dbm > RFT_MAX_POWER_HALF_DBM) return RFT_RESULT_INVALID_SETTINGS;
  // Correlation bytes would not fit in the slot, so that dialect is not offered.
  if (candidate->framing > RFT_FRAMING_CLASSIC_PLAIN) return RFT_RESULT_INVALID_SETTINGS;
  if (!has_valid_role(candidate) || !has_valid_channels(candidate)) return RFT_RESULT_INVALID_SETTINGS;
  return RFT_RESULT_OK;
}

static bool read_record(uint8_t page) {
  hal_flash_read(page, (RFT_RAM uint8_t*)&record, sizeof record);
  return rft_get32(record.mark) == RFT_RECORD_MARK && rft_get16(record.crc) == rft_record_crc(&record) &&
         check(&record.settings) == RFT_RESULT_OK;
}

void settings_load(void) {
  memset(&settings, 0, sizeof settings);
  spare_page = 0;
  sequence = 0;
  for (uint8_t page = 0; page < RFT_SETTINGS_PAGES; ++page) {
    if (!read_record(page)) continue;
    const uint16_t found = rft_get16(record.sequence);
    if (settings.role != RFT_ROLE_NONE && (int16_t)(found - sequence) <= 0) continue;
    settings = record.settings;
    sequence = found;
    spare_page = page ^ 1;
  }
}

static bool is_in_force(const RFT_RAM RftSettings* wanted) {
  return memcmp(wanted, &settings, sizeof settings) == 0;
}

uint8_t settings_save(const RFT_RAM RftSettings* wanted) {
  const uint8_t result = check(wanted);
  if (result != RFT_RESULT_OK || is_in_force(wanted)) return result;

  record.settings = *wanted;
  rft_record_seal(&record, sequence + 1);
  hal_flash_erase(spare_page);
  hal_flash_write(spare_page, sizeof record.mark, (RFT_RAM uint8_t*)&record + sizeof record.mark,
                  sizeof record - sizeof record.mark);
  hal_flash_write(spare_page, 0, record.mark, sizeof record.mark);
  settings_load();
  return is_in_force(wanted) ? RFT_RESULT_OK : RFT_RESULT_FLASH_FAILED;
}
