// What a dongle writes to its serial port.
#ifndef RFTRACK_FIRMWARE_CORE_STREAM_H
#define RFTRACK_FIRMWARE_CORE_STREAM_H

#include "firmware/core/air_frame.h"

/// Reports that found the port closed or its queue full, since power-on.
extern RFT_RAM uint32_t stream_dropped_frames;

/// Holds the frame that is being built.
extern RFT_RAM uint8_t stream_frame[RFT_MAX_FRAME_SIZE];
#define STREAM_BODY (stream_frame + RFT_FRAME_BODY_AT)

/// Passes a node's report on, in the framing that the settings ask for.
void stream_report(const RFT_RAM AirFrame* report);

/// Sends the body at STREAM_BODY as a native frame. It can use room in the queue that reports cannot.
void stream_message(uint8_t type, uint8_t body_size);

#endif
