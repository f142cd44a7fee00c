// Everything that crosses a dongle's USB port, for the firmware (SDCC) and the daemon (C++) alike.
// The structs hold only bytes, so every compiler lays them out as they travel. Wider numbers are
// little-endian. docs/firmware.md has the same layouts as tables.
#ifndef RFTRACK_PROTO_FRAMES_H
#define RFTRACK_PROTO_FRAMES_H

#include <stdint.h>

// The 8051 follows a pointer several times faster when it knows which memory it points to, and SDCC would
// put a copy of every static function into every object.
#ifdef __SDCC
#define RFT_RAM __xdata
#define RFT_INLINE inline
#else
#define RFT_RAM
#define RFT_INLINE static inline
#endif

#define RFT_MAX_NODES 64
#define RFT_MAX_CHANNELS 16
#define RFT_FIRST_CHANNEL 11
#define RFT_LAST_CHANNEL 26
#define RFT_NOT_HEARD 127

#ifdef __SDCC  // Little-endian, with no alignment, and slow at shifts.
#define rft_get16(bytes) (*(const RFT_RAM uint16_t*)(bytes))
#define rft_get32(bytes) (*(const RFT_RAM uint32_t*)(bytes))
#define rft_put16(bytes, value) (*(RFT_RAM uint16_t*)(bytes) = (value))
#define rft_put32(bytes, value) (*(RFT_RAM uint32_t*)(bytes) = (value))
#else
RFT_INLINE uint16_t rft_get16(const RFT_RAM uint8_t* bytes) {
  return (uint16_t)(bytes[0] | (uint16_t)bytes[1] << 8);
}

RFT_INLINE uint32_t rft_get32(const RFT_RAM uint8_t* bytes) {
  return rft_get16(bytes) | (uint32_t)rft_get16(bytes + 2) << 16;
}

RFT_INLINE void rft_put16(RFT_RAM uint8_t* bytes, uint16_t value) {
  bytes[0] = (uint8_t)value;
  bytes[1] = (uint8_t)(value >> 8);
}

RFT_INLINE void rft_put32(RFT_RAM uint8_t* bytes, uint32_t value) {
  rft_put16(bytes, (uint16_t)value);
  rft_put16(bytes + 2, (uint16_t)(value >> 16));
}
#endif

// ---- Classic multi-Spin frames: counter (2), sender, N RSS, a tail, EF BE ----

#define RFT_CLASSIC_COUNTER_AT 0
#define RFT_CLASSIC_SENDER_AT 2
#define RFT_CLASSIC_RSS_AT 3
#define RFT_CLASSIC_END_0 0xEF
#define RFT_CLASSIC_END_1 0xBE

/// How a base station frames its measurements. The classic dialects differ in their tail.
enum RftFraming {
  RFT_FRAMING_NATIVE = 0,
  RFT_FRAMING_CLASSIC_SPARE = 1,       ///< Channel, then a spare byte.
  RFT_FRAMING_CLASSIC_PLAIN = 2,       ///< Channel.
  RFT_FRAMING_CLASSIC_CORRELATION = 3  ///< N correlation bytes, then channel.
};

RFT_INLINE uint8_t rft_classic_channel_at(uint8_t framing, uint8_t nodes) {
  return (uint8_t)(RFT_CLASSIC_RSS_AT + nodes + (framing == RFT_FRAMING_CLASSIC_CORRELATION ? nodes : 0));
}

RFT_INLINE uint8_t rft_classic_size(uint8_t framing, uint8_t nodes) {
  return (uint8_t)(rft_classic_channel_at(framing, nodes) + (framing == RFT_FRAMING_CLASSIC_SPARE ? 4 : 3));
}

// ---- Native frames: 00, COBS(version, type, body size, body, CRC-16), 00 ----
// Consistent Overhead Byte Stuffing leaves no zero inside a frame, so a zero is always a boundary.
// A later release may add types and append fields to a status, command or reply within one version:
// readers skip types that they do not know and bytes past the fields that they do.

#define RFT_FRAME_VERSION 1
#define RFT_FRAME_VERSION_AT 2
#define RFT_FRAME_TYPE_AT 3
#define RFT_FRAME_BODY_SIZE_AT 4
#define RFT_FRAME_BODY_AT 5
#define RFT_FRAME_OVERHEAD 8  ///< Frame size less body size, both zeros included.
#define RFT_MAX_BODY_SIZE 120
#define RFT_MAX_FRAME_SIZE (RFT_MAX_BODY_SIZE + RFT_FRAME_OVERHEAD)

enum RftFrameType {
  RFT_TYPE_MEASUREMENT = 0x01,   ///< RftMeasurement, from a base station, once per transmission heard.
  RFT_TYPE_STATUS = 0x02,        ///< RftStatus, from a base station, once a second.
  RFT_TYPE_REPLY = 0x03,         ///< RftReply, from any dongle, to each command.
  RFT_TYPE_GET_SETTINGS = 0x81,  ///< RftCommand without its settings, from the host.
  RFT_TYPE_SET_SETTINGS = 0x82   ///< RftCommand, from the host.
};

/// One node's transmission. The fields mean what they do in a classic frame.
typedef struct RftMeasurement {
  uint8_t counter[2];  ///< Goes up by one per node slot, heard or not, and wraps. Idle slots do not count.
  uint8_t sender;      ///< From 1.
  uint8_t channel;     ///< IEEE 802.15.4 number.
  /// What the sender heard of nodes 1 to N, where N is the body size less RFT_MEASUREMENT_HEADER_SIZE.
  /// Entries before the sender's own are from this cycle and channel; those after it are from the cycle
  /// and channel before. A node that was not heard in that very slot gives RFT_NOT_HEARD.
  int8_t rss_dbm[RFT_MAX_NODES];
} RftMeasurement;
#define RFT_MEASUREMENT_HEADER_SIZE 4

#define RFT_SETTINGS_VERSION 1

enum RftRole { RFT_ROLE_NONE = 0, RFT_ROLE_NODE = 1, RFT_ROLE_BASE = 2 };

/// All zero in a dongle that is not provisioned.
typedef struct RftSettings {
  uint8_t version;
  uint8_t role;        ///< RftRole.
  uint8_t node_id;     ///< From 1; 0 in a base station.
  uint8_t node_count;  ///< N, the node slots in a cycle.
  uint8_t network_id[2];
  uint8_t slot_us[2];
  uint8_t idle_slots;     ///< After each cycle.
  int8_t power_half_dbm;  ///< The radio takes its nearest step that is not above this.
  uint8_t framing;        ///< RftFraming.
  uint8_t channel_count;
  uint8_t channels[RFT_MAX_CHANNELS];  ///< In hop order; the rest are 0.
} RftSettings;

enum RftState { RFT_STATE_NOT_PROVISIONED = 0, RFT_STATE_SEARCHING = 1, RFT_STATE_IN_STEP = 2 };

/// Counts run from power-on and wrap, so only their differences say what is happening now.
typedef struct RftStatus {
  uint8_t state;              ///< RftState.
  uint8_t dropped_frames[4];  ///< Heard, but the host was not reading or had the port closed.
  uint8_t radio_faults[4];    ///< Receive overflows, failed transmissions and losses of lock.
  RftSettings settings;
} RftStatus;

typedef struct RftCommand {
  uint8_t token;  ///< Comes back in the reply, which tells it from a stale one.
  RftSettings settings;
} RftCommand;

enum RftResult {
  RFT_RESULT_OK = 0,
  RFT_RESULT_UNKNOWN_COMMAND = 1,
  RFT_RESULT_UNKNOWN_VERSION = 2,  ///< The settings are newer than the firmware.
  RFT_RESULT_INVALID_SETTINGS = 3,
  RFT_RESULT_FLASH_FAILED = 4
};

#define RFT_SERIAL_SIZE 8

typedef struct RftReply {
  uint8_t token;
  uint8_t result;                   ///< RftResult.
  uint8_t release[3];               ///< Of the firmware: major, minor, patch.
  uint8_t serial[RFT_SERIAL_SIZE];  ///< The chip's IEEE address, highest byte first.
  RftStatus status;                 ///< With the settings that are now in flash.
} RftReply;

/// CRC-16/CCITT-FALSE (polynomial 0x1021, start 0xFFFF), a byte at a time and without a table.
RFT_INLINE uint16_t rft_crc16(const RFT_RAM uint8_t* bytes, uint8_t size) {
  uint8_t high = 0xFF;
  uint8_t low = 0xFF;
  for (; size != 0; --size) {
    uint8_t x = high ^ *bytes++;
    x ^= x >> 4;
    high = (uint8_t)(low ^ (uint8_t)(x << 4) ^ (x >> 3));
    low = (uint8_t)(x ^ (uint8_t)(x << 5));
  }
  return (uint16_t)((uint16_t)high << 8 | low);
}

/// Makes a frame, in place, around the body at `frame + RFT_FRAME_BODY_AT`, and returns its size.
RFT_INLINE uint8_t rft_frame_seal(RFT_RAM uint8_t* frame, uint8_t type, uint8_t body_size) {
  const uint8_t crc_at = (uint8_t)(RFT_FRAME_BODY_AT + body_size);
  frame[0] = 0;
  frame[1] = 0;
  frame[RFT_FRAME_VERSION_AT] = RFT_FRAME_VERSION;
  frame[RFT_FRAME_TYPE_AT] = type;
  frame[RFT_FRAME_BODY_SIZE_AT] = body_size;
  rft_put16(frame + crc_at,
            rft_crc16(frame + RFT_FRAME_VERSION_AT, (uint8_t)(crc_at - RFT_FRAME_VERSION_AT)));
  uint8_t next_zero_at = (uint8_t)(crc_at + 2);
  frame[next_zero_at] = 0;
  for (uint8_t at = (uint8_t)(crc_at + 1); at != 0; --at) {
    if (frame[at] != 0) continue;
    frame[at] = (uint8_t)(next_zero_at - at);
    next_zero_at = at;
  }
  return (uint8_t)(body_size + RFT_FRAME_OVERHEAD);
}

/// Finds native frames in a byte stream. It starts zeroed.
typedef struct RftReader {
  uint8_t size;  ///< Bytes since the last zero; it stops rising once they are too many for a frame.
  uint8_t frame[RFT_MAX_FRAME_SIZE];
} RftReader;

enum RftRead {
  RFT_READ_MORE = 0,
  RFT_READ_FRAME = 1,    ///< `frame` holds it, unstuffed, at the RFT_FRAME_*_AT places until the next byte.
  RFT_READ_DAMAGED = 2,  ///< What lay between the last two zeros was no frame.
  RFT_READ_OTHER_VERSION = 3  ///< A sound frame of a version other than RFT_FRAME_VERSION.
};

/// Takes the next byte of the stream and returns an RftRead.
RFT_INLINE uint8_t rft_reader_push(RFT_RAM RftReader* reader, uint8_t byte) {
  RFT_RAM uint8_t* const frame = reader->frame;
  if (byte != 0) {
    if (reader->size < RFT_MAX_FRAME_SIZE - 1) frame[++reader->size] = byte;
    return RFT_READ_MORE;
  }
  const uint8_t end = (uint8_t)(reader->size + 1);
  reader->size = 0;
  if (end == 1) return RFT_READ_MORE;
  if (end < RFT_FRAME_OVERHEAD - 1 || end == RFT_MAX_FRAME_SIZE) return RFT_READ_DAMAGED;
  for (uint8_t at = 1; at != end;) {
    const uint8_t step = frame[at];
    if (step > (uint8_t)(end - at)) return RFT_READ_DAMAGED;
    frame[at] = 0;
    at = (uint8_t)(at + step);
  }
  const uint8_t crc_at = (uint8_t)(end - 2);
  const uint16_t crc = rft_crc16(frame + RFT_FRAME_VERSION_AT, (uint8_t)(crc_at - RFT_FRAME_VERSION_AT));
  if (crc != rft_get16(frame + crc_at)) return RFT_READ_DAMAGED;
  if (frame[RFT_FRAME_BODY_SIZE_AT] != (uint8_t)(crc_at - RFT_FRAME_BODY_AT)) return RFT_READ_DAMAGED;
  return frame[RFT_FRAME_VERSION_AT] == RFT_FRAME_VERSION ? RFT_READ_FRAME : RFT_READ_OTHER_VERSION;
}

// ---- What settings may ask for ----

#define RFT_MIN_NODES 2
#define RFT_MAX_IDLE_SLOTS 16
#define RFT_MAX_SLOT_US 10000
#define RFT_MIN_POWER_HALF_DBM (-44)
#define RFT_MAX_POWER_HALF_DBM 9

/// Each node adds a byte to the frame: 32 us on the air and 16 us to handle. 30 nodes need 2900 us.
RFT_INLINE uint16_t rft_min_slot_us(uint8_t node_count) {
  return (uint16_t)(1460 + 48 * node_count);
}

#endif
