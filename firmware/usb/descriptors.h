// What the dongle tells a host about itself: a CDC-ACM serial port.
#ifndef RFTRACK_FIRMWARE_USB_DESCRIPTORS_H
#define RFTRACK_FIRMWARE_USB_DESCRIPTORS_H

#include "proto/frames.h"

#define USB_CONTROL_PACKET_SIZE 32
#define USB_NOTIFY_PACKET_SIZE 32
#define USB_SERIAL_PACKET_SIZE 64

#define USB_NOTIFY_ENDPOINT 1  ///< Linux insists on one. It never has anything to say.
#define USB_TO_HOST_ENDPOINT 2
#define USB_FROM_HOST_ENDPOINT 3
#define USB_TO_HOST 0x80  ///< The direction bit of an endpoint's address or a request's type.

#define USB_INTERFACE_COUNT 2
#define USB_MAX_DESCRIPTOR_SIZE 67

/// Copies a descriptor and returns its size, or 0 if there is no such descriptor.
uint8_t usb_get_descriptor(uint8_t type, uint8_t index, RFT_RAM uint8_t* bytes);

#endif
