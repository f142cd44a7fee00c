// What nodes send each other. The radio adds the length and a CRC.
#ifndef RFTRACK_FIRMWARE_CORE_AIR_FRAME_H
#define RFTRACK_FIRMWARE_CORE_AIR_FRAME_H

#include "proto/frames.h"

/// The high nibble is the protocol's version. The low three bits are a frame type that IEEE 802.15.4-2006
/// reserves, so that Zigbee neighbours discard these frames.
enum AirKind {
  AIR_REPORT = 0x14,  ///< What the sender heard.
  AIR_MOVE = 0x1C     ///< Calls those who hear it to the older schedule that the header describes.
};

typedef struct AirFrame {
  uint8_t kind;
  uint8_t network_id[2];
  uint8_t plan_crc[2];  ///< Of the settings that shape the schedule: nodes that differ in them cannot mix.
  uint8_t cycle[4];
  uint8_t hop;
  uint8_t slot;
  union {
    int8_t rss_dbm[RFT_MAX_NODES];  ///< In a report, as in RftMeasurement.
    uint8_t lag_us[2];  ///< In a move, signed: from the start of the slot it is sent in to the one described.
  } body;
} AirFrame;

#define AIR_HEADER_SIZE 11
#define AIR_MOVE_SIZE (AIR_HEADER_SIZE + 2)

#endif
