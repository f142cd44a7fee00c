// The dongle's side of `rftrack provision`.
#ifndef RFTRACK_FIRMWARE_CORE_COMMANDS_H
#define RFTRACK_FIRMWARE_CORE_COMMANDS_H

#include "proto/frames.h"

/// Takes the next byte from the host, and carries out and answers the command that it completes. Anything
/// else is ignored, such as a modem probe or the echo of a port that is not yet raw.
void commands_take_byte(uint8_t byte);

/// Tells the host, unasked, how the dongle is doing.
void commands_send_status(void);

#endif
