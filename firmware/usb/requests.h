// The meaning of each control request, apart from how its packets travel.
#ifndef RFTRACK_FIRMWARE_USB_REQUESTS_H
#define RFTRACK_FIRMWARE_USB_REQUESTS_H

#include "firmware/usb/descriptors.h"

typedef struct UsbRequest {
  uint8_t type;
  uint8_t code;
  uint8_t value[2];
  uint8_t index[2];
  uint8_t length[2];
} UsbRequest;

#define USB_REFUSED 0xFF

/// Returns to the state of a device that has no configuration.
void usb_requests_reset(void);

/// Carries a request out. `data`, of USB_MAX_DESCRIPTOR_SIZE bytes, holds what the host sent with it and
/// receives the answer. Returns the answer's size, or USB_REFUSED.
uint8_t usb_requests_answer(const RFT_RAM UsbRequest* request, RFT_RAM uint8_t* data);

#endif
