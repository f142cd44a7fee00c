// The whole firmware above the hardware layer: call dongle_start once, then dongle_poll for ever.
#ifndef RFTRACK_FIRMWARE_CORE_DONGLE_H
#define RFTRACK_FIRMWARE_CORE_DONGLE_H

#include <stdint.h>

void dongle_start(void);

/// Does what is due, and never waits. Returns the microseconds until it is next needed, unless the radio or
/// USB has news first. The chip just calls it again; a simulation skips that time.
uint16_t dongle_poll(void);

#endif
