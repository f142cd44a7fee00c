// The token-passing protocol, for nodes and base stations. A base station is a node that never sends.
// docs/firmware.md explains the rules.
#ifndef RFTRACK_FIRMWARE_CORE_NETWORK_H
#define RFTRACK_FIRMWARE_CORE_NETWORK_H

#include "proto/frames.h"

/// Receive overflows, failed transmissions and losses of lock since power-on.
extern RFT_RAM uint32_t network_radio_faults;

/// Forgets any schedule and starts to search, with the settings now in force.
void network_start(void);

/// Does what is due. Returns how long it can wait for the next call, unless a frame arrives.
uint16_t network_poll(void);

/// An RftState.
uint8_t network_state(void);

#endif
