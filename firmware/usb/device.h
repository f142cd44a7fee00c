// The USB device's state machine: bus resets, and control transfers on endpoint 0.
#ifndef RFTRACK_FIRMWARE_USB_DEVICE_H
#define RFTRACK_FIRMWARE_USB_DEVICE_H

void usb_device_start(void);

/// Takes one step, and never waits. With no host, as on a charger, it does nothing.
void usb_device_poll(void);

#endif
