// The CC2531's USB controller: registers as offsets from 0x6200, and their bits.
#ifndef RFTRACK_FIRMWARE_USB_CONTROLLER_H
#define RFTRACK_FIRMWARE_USB_CONTROLLER_H

#define USB_ADDRESS 0x00
#define USB_COMMON_FLAGS 0x06  ///< Reading clears them.
#define USB_IN_ENABLE 0x07
#define USB_OUT_ENABLE 0x09
#define USB_COMMON_ENABLE 0x0B
#define USB_INDEX 0x0E   ///< Chooses the endpoint that the registers below refer to.
#define USB_MAX_IN 0x10  ///< Packet size over 8.
#define USB_EP0_STATUS 0x11
#define USB_IN_STATUS 0x11
#define USB_MAX_OUT 0x13
#define USB_OUT_STATUS 0x14
#define USB_COUNT 0x16  ///< Low byte of the received packet's size.

#define USB_COMMON_RESET 0x04

#define USB_EP0_RECEIVED 0x01
#define USB_EP0_SEND 0x02
#define USB_EP0_STALL_SENT 0x04
#define USB_EP0_DATA_END 0x08
#define USB_EP0_ABORTED 0x10
#define USB_EP0_STALL 0x20
#define USB_EP0_CLEAR_RECEIVED 0x40
#define USB_EP0_CLEAR_ABORTED 0x80

#define USB_IN_SEND 0x01
#define USB_IN_PACKET_PRESENT 0x02
#define USB_IN_FLUSH 0x08
#define USB_IN_STALL 0x10
#define USB_IN_RESET_TOGGLE 0x40

#define USB_OUT_RECEIVED 0x01
#define USB_OUT_STALL 0x20
#define USB_OUT_RESET_TOGGLE 0x80

#endif
