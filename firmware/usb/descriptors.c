#include "firmware/usb/descriptors.h"

#include <string.h>

#include "firmware/core/settings.h"
#include "firmware/hal.h"

enum { DEVICE = 1, CONFIGURATION = 2, STRING = 3, INTERFACE = 4, ENDPOINT = 5, CDC = 0x24 };
enum { LANGUAGES, MAKER, PRODUCT, SERIAL };
enum { BULK = 2, INTERRUPT = 3 };

// clang-format off
static const uint8_t device[] = {
    18, DEVICE, 0x00, 0x02,            // USB 2.0
    2, 0, 0, USB_CONTROL_PACKET_SIZE,  // Communications class
    0x51, 0x04, 0xA8, 0x16,            // 0451:16A8, the id of a CC2531 serial port
    0x00, 0x01, MAKER, PRODUCT, SERIAL, 1};

static const uint8_t configuration[USB_MAX_DESCRIPTOR_SIZE] = {
    9, CONFIGURATION, USB_MAX_DESCRIPTOR_SIZE, 0, USB_INTERFACE_COUNT, 1, 0, 0x80, 50,  // 100 mA from the bus
    9, INTERFACE, 0, 0, 1, 2, 2, 0, 0,  // Control. Protocol 0, not 1, keeps ModemManager from probing it.
    5, CDC, 0, 0x10, 0x01,              // Header: CDC 1.10
    4, CDC, 2, 2,                       // Line coding and control lines are understood
    5, CDC, 6, 0, 1,                    // Union of interfaces 0 and 1
    5, CDC, 1, 0, 1,                    // No call management
    7, ENDPOINT, USB_TO_HOST | USB_NOTIFY_ENDPOINT, INTERRUPT, USB_NOTIFY_PACKET_SIZE, 0, 255,
    9, INTERFACE, 1, 0, 2, 0x0A, 0, 0, 0,  // Data
    7, ENDPOINT, USB_TO_HOST | USB_TO_HOST_ENDPOINT, BULK, USB_SERIAL_PACKET_SIZE, 0, 0,
    7, ENDPOINT, USB_FROM_HOST_ENDPOINT, BULK, USB_SERIAL_PACKET_SIZE, 0, 0};
// clang-format on

static const uint8_t languages[] = {4, STRING, 0x09, 0x04};  // US English

// A udev rule tells the base station from the nodes by this.
static const char* product_name(void) {
  if (settings.role == RFT_ROLE_BASE) return "rftrack base station";
  return settings.role == RFT_ROLE_NODE ? "rftrack node" : "rftrack (no id)";
}

static const char* serial_number(void) {
  static const char digits[] = "0123456789ABCDEF";
  static RFT_RAM uint8_t serial[RFT_SERIAL_SIZE];
  static RFT_RAM char text[2 * RFT_SERIAL_SIZE + 1];
  hal_read_serial_number(serial);
  for (uint8_t at = 0; at < RFT_SERIAL_SIZE; ++at) {
    text[2 * at] = digits[serial[at] >> 4];
    text[2 * at + 1] = digits[serial[at] & 0x0F];
  }
  return text;
}

static uint8_t copy(RFT_RAM uint8_t* bytes, const uint8_t* descriptor, uint8_t size) {
  memcpy(bytes, descriptor, size);
  return size;
}

static uint8_t copy_as_utf16(RFT_RAM uint8_t* bytes, const char* text) {
  uint8_t size = 2;
  for (; *text != '\0'; ++text) {
    bytes[size++] = (uint8_t)*text;
    bytes[size++] = 0;
  }
  bytes[0] = size;
  bytes[1] = STRING;
  return size;
}

uint8_t usb_get_descriptor(uint8_t type, uint8_t index, RFT_RAM uint8_t* bytes) {
  if (type == DEVICE) return copy(bytes, device, sizeof device);
  if (type == CONFIGURATION && index == 0) return copy(bytes, configuration, sizeof configuration);
  if (type != STRING) return 0;
  switch (index) {
    case LANGUAGES:
      return copy(bytes, languages, sizeof languages);
    case MAKER:
      return copy_as_utf16(bytes, "rftrack");
    case PRODUCT:
      return copy_as_utf16(bytes, product_name());
    case SERIAL:
      return copy_as_utf16(bytes, serial_number());
    default:
      return 0;
  }
}
