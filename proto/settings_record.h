// How a dongle keeps its settings in flash, for the firmware and for `rftrack provision --image`.
#ifndef RFTRACK_PROTO_SETTINGS_RECORD_H
#define RFTRACK_PROTO_SETTINGS_RECORD_H

#include "proto/frames.h"

/// Two flash pages from this address hold one record each, at their start.
#define RFT_SETTINGS_ADDRESS 0x7000
#define RFT_SETTINGS_PAGES 2
#define RFT_FLASH_PAGE_SIZE 2048
#define RFT_FLASH_WORD_SIZE 4

#define RFT_RECORD_MARK 0x53544652UL  ///< "RFTS".

typedef struct RftSettingsRecord {
  uint8_t mark[RFT_FLASH_WORD_SIZE];  ///< Written last, so a record that has it is whole.
  RftSettings settings;               ///< Its first byte, the version, decides the layout from there on.
  uint8_t sequence[2];                ///< One more than that of the record it replaces, and wraps.
  uint8_t crc[2];                     ///< Of all that comes before it.
} RftSettingsRecord;

RFT_INLINE uint16_t rft_record_crc(const RFT_RAM RftSettingsRecord* record) {
  return rft_crc16((const RFT_RAM uint8_t*)record, sizeof *record - sizeof record->crc);
}

/// Fills in everything but the settings.
RFT_INLINE void rft_record_seal(RFT_RAM RftSettingsRecord* record, uint16_t sequence) {
  rft_put32(record->mark, RFT_RECORD_MARK);
  rft_put16(record->sequence, sequence);
  rft_put16(record->crc, rft_record_crc(record));
}

#endif
