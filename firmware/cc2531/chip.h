// What main needs of the drivers, beyond the hardware layer.
#ifndef RFTRACK_FIRMWARE_CC2531_CHIP_H
#define RFTRACK_FIRMWARE_CC2531_CHIP_H

#include "firmware/cc2531/registers.h"

/// Starts the watchdog, the crystal, the timer and the LEDs. Interrupts are on afterwards.
void board_start(void);

/// The chip resets if this is not called for a second.
void board_feed_watchdog(void);

void radio_start(void);

/// SDCC fills in a vector only if the file that holds main sees the handler's prototype.
void radio_interrupt(void) HANDLES(RF_VECTOR);

#endif
