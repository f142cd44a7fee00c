#include "firmware/usb/serial.h"

#include "firmware/hal.h"
#include "firmware/usb/controller.h"

#define QUEUE_SIZE 2048U
// Every packet is short. That completes the host's read at once, with no need for empty packets.
#define MAX_SEND_SIZE (USB_SERIAL_PACKET_SIZE - 1)

static RFT_RAM uint8_t queue[QUEUE_SIZE];
static uint16_t queue_start;
static uint16_t queue_size;
static bool configured;
static bool port_open;
static uint8_t halted_endpoints;  // Bit n for endpoint n.

uint16_t usb_serial_room(void) {
  return port_open ? QUEUE_SIZE - queue_size : 0;
}

static void copy(const RFT_RAM uint8_t* from, RFT_RAM uint8_t* to, uint8_t size) {
  for (; size != 0; --size) *to++ = *from++;
}

void usb_serial_write(const RFT_RAM uint8_t* bytes, uint8_t size) {
  if (usb_serial_room() < size) return;
  const uint16_t end = (queue_start + queue_size) % QUEUE_SIZE;
  const uint8_t before_wrap = QUEUE_SIZE - end < size ? (uint8_t)(QUEUE_SIZE - end) : size;
  copy(bytes, queue + end, before_wrap);
  copy(bytes + before_wrap, queue, size - before_wrap);
  queue_size += size;
}

bool usb_serial_flush(void) {
  if (queue_size == 0 || usb_serial_is_halted(USB_TO_HOST_ENDPOINT)) return false;
  hal_usb_write(USB_INDEX, USB_TO_HOST_ENDPOINT);
  if (hal_usb_read(USB_IN_STATUS) & USB_IN_SEND) return false;
  uint8_t size = queue_size < MAX_SEND_SIZE ? (uint8_t)queue_size : MAX_SEND_SIZE;
  if (QUEUE_SIZE - queue_start < size) size = (uint8_t)(QUEUE_SIZE - queue_start);
  hal_usb_write_fifo(USB_TO_HOST_ENDPOINT, queue + queue_start, size);
  hal_usb_write(USB_IN_STATUS, USB_IN_SEND);
  queue_start = (queue_start + size) % QUEUE_SIZE;
  queue_size -= size;
  return true;
}

uint8_t usb_serial_read(RFT_RAM uint8_t* packet) {
  if (!configured || usb_serial_is_halted(USB_FROM_HOST_ENDPOINT)) return 0;
  hal_usb_write(USB_INDEX, USB_FROM_HOST_ENDPOINT);
  if (!(hal_usb_read(USB_OUT_STATUS) & USB_OUT_RECEIVED)) return 0;
  uint8_t size = hal_usb_read(USB_COUNT);
  if (size > USB_SERIAL_PACKET_SIZE) size = USB_SERIAL_PACKET_SIZE;
  hal_usb_read_fifo(USB_FROM_HOST_ENDPOINT, packet, size);
  hal_usb_write(USB_OUT_STATUS, 0);
  return size;
}

void usb_serial_set_open(bool open) {
  port_open = open;
  if (open) return;
  // The next program to open the port must not be given old frames.
  queue_size = 0;
  if (!configured || usb_serial_is_halted(USB_TO_HOST_ENDPOINT)) return;
  hal_usb_write(USB_INDEX, USB_TO_HOST_ENDPOINT);
  if (hal_usb_read(USB_IN_STATUS) & (USB_IN_SEND | USB_IN_PACKET_PRESENT)) {
    hal_usb_write(USB_IN_STATUS, USB_IN_FLUSH);
  }
}

static uint8_t bit_of(uint8_t endpoint_address) {
  return (uint8_t)(1 << (endpoint_address & 0x07));
}

bool usb_serial_is_halted(uint8_t endpoint_address) {
  return halted_endpoints != 0 && (halted_endpoints & bit_of(endpoint_address)) != 0;
}

void usb_serial_set_halt(uint8_t endpoint_address, bool halt) {
  halted_endpoints &= (uint8_t)~bit_of(endpoint_address);
  if (halt) halted_endpoints |= bit_of(endpoint_address);
  hal_usb_write(USB_INDEX, endpoint_address & 0x07);
  if (endpoint_address & USB_TO_HOST) {
    hal_usb_write(USB_IN_STATUS, halt ? USB_IN_STALL : USB_IN_RESET_TOGGLE);
  } else {
    hal_usb_write(USB_OUT_STATUS, halt ? USB_OUT_STALL : USB_OUT_RESET_TOGGLE);
  }
}

static void enable_endpoint(uint8_t address, uint8_t packet_size) {
  usb_serial_set_halt(address, false);  // This also selects the endpoint.
  hal_usb_write(address & USB_TO_HOST ? USB_MAX_IN : USB_MAX_OUT, packet_size / 8);
}

void usb_serial_configure(bool enabled) {
  configured = enabled;
  halted_endpoints = 0;
  usb_serial_set_open(false);
  if (!enabled) return;
  enable_endpoint(USB_TO_HOST | USB_NOTIFY_ENDPOINT, USB_NOTIFY_PACKET_SIZE);
  enable_endpoint(USB_TO_HOST | USB_TO_HOST_ENDPOINT, USB_SERIAL_PACKET_SIZE);
  enable_endpoint(USB_FROM_HOST_ENDPOINT, USB_SERIAL_PACKET_SIZE);
}
