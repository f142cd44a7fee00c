// The serial port's data endpoints, and the queue in front of the one to the host.
#ifndef RFTRACK_FIRMWARE_USB_SERIAL_H
#define RFTRACK_FIRMWARE_USB_SERIAL_H

#include <stdbool.h>

#include "firmware/usb/descriptors.h"

/// Bytes that the queue can take: none while no program has the port open.
uint16_t usb_serial_room(void);

/// Queues all of the bytes, or none if there is no room.
void usb_serial_write(const RFT_RAM uint8_t* bytes, uint8_t size);

/// Hands the controller one packet from the queue if it can take one, and says whether it did.
bool usb_serial_flush(void);

/// Fetches one packet, of up to USB_SERIAL_PACKET_SIZE bytes, if one has come. Returns its size.
uint8_t usb_serial_read(RFT_RAM uint8_t* packet);

// The rest serve the host's control requests.

void usb_serial_configure(bool enabled);
void usb_serial_set_open(bool open);
void usb_serial_set_halt(uint8_t endpoint_address, bool halt);
bool usb_serial_is_halted(uint8_t endpoint_address);

#endif
