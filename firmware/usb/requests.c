#include "firmware/usb/requests.h"

#include <string.h>

#include "firmware/hal.h"
#include "firmware/usb/controller.h"
#include "firmware/usb/serial.h"

// Type in the high byte, code in the low.
#define GET_DEVICE_STATUS 0x8000U
#define GET_INTERFACE_STATUS 0x8100U
#define GET_ENDPOINT_STATUS 0x8200U
#define CLEAR_ENDPOINT_FEATURE 0x0201U
#define SET_ENDPOINT_FEATURE 0x0203U
#define SET_ADDRESS 0x0005U
#define GET_DESCRIPTOR 0x8006U
#define GET_CONFIGURATION 0x8008U
#define SET_CONFIGURATION 0x0009U
#define GET_INTERFACE 0x810AU
#define SET_LINE_CODING 0x2120U
#define GET_LINE_CODING 0xA121U
#define SET_CONTROL_LINE_STATE 0x2122U

#define FEATURE_HALT 0
#define LINE_DTR 0x01
#define LINE_CODING_SIZE 7

static RFT_RAM uint8_t configuration;
// Kept only to be read back: USB carries the bytes at its own speed.
static RFT_RAM uint8_t line_coding[LINE_CODING_SIZE];

void usb_requests_reset(void) {
  static const uint8_t baud_38400_8n1[LINE_CODING_SIZE] = {0x00, 0x96, 0, 0, 0, 0, 8};
  memcpy(line_coding, baud_38400_8n1, sizeof line_coding);
  configuration = 0;
  usb_serial_configure(false);
}

static bool is_data_endpoint(uint8_t address) {
  return configuration != 0 &&
         (address == (USB_TO_HOST | USB_NOTIFY_ENDPOINT) || address == (USB_TO_HOST | USB_TO_HOST_ENDPOINT) ||
          address == USB_FROM_HOST_ENDPOINT);
}

static uint8_t answer_status(RFT_RAM uint8_t* data, bool halted) {
  rft_put16(data, halted);
  return 2;
}

static uint8_t answer_byte(RFT_RAM uint8_t* data, uint8_t value) {
  data[0] = value;
  return 1;
}

uint8_t usb_requests_answer(const RFT_RAM UsbRequest* request, RFT_RAM uint8_t* data) {
  const uint16_t name = (uint16_t)((uint16_t)request->type << 8 | request->code);
  const uint8_t value = request->value[0];
  const uint8_t index = request->index[0];
  switch (name) {
    case GET_DEVICE_STATUS:
    case GET_INTERFACE_STATUS:
      return answer_status(data, false);
    case GET_ENDPOINT_STATUS:
      if ((index & ~USB_TO_HOST) != 0 && !is_data_endpoint(index)) return USB_REFUSED;
      return answer_status(data, usb_serial_is_halted(index));
    case CLEAR_ENDPOINT_FEATURE:
    case SET_ENDPOINT_FEATURE:
      if (value != FEATURE_HALT || !is_data_endpoint(index)) return USB_REFUSED;
      usb_serial_set_halt(index, name == SET_ENDPOINT_FEATURE);
      return 0;
    case SET_ADDRESS:
      hal_usb_write(USB_ADDRESS, value & 0x7F);
      return 0;
    case GET_DESCRIPTOR: {
      const uint8_t size = usb_get_descriptor(request->value[1], value, data);
      return size != 0 ? size : USB_REFUSED;
    }
    case GET_CONFIGURATION:
      return answer_byte(data, configuration);
    case SET_CONFIGURATION:
      if (value > 1) return USB_REFUSED;
      configuration = value;
      usb_serial_configure(value != 0);
      return 0;
    case GET_INTERFACE:
      return configuration != 0 && index < USB_INTERFACE_COUNT ? answer_byte(data, 0) : USB_REFUSED;
    case SET_LINE_CODING:
      if (request->length[0] != LINE_CODING_SIZE) return USB_REFUSED;
      memcpy(line_coding, data, LINE_CODING_SIZE);
      return 0;
    case GET_LINE_CODING:
      memcpy(data, line_coding, LINE_CODING_SIZE);
      return LINE_CODING_SIZE;
    case SET_CONTROL_LINE_STATE:
      if (configuration == 0) return USB_REFUSED;
      usb_serial_set_open((value & LINE_DTR) != 0);
      return 0;
    default:  // SET_INTERFACE too, as USB allows where there are no alternate settings.
      return USB_REFUSED;
  }
}
