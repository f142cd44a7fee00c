#include "firmware/usb/device.h"

#include "firmware/hal.h"
#include "firmware/usb/controller.h"
#include "firmware/usb/requests.h"

static enum { AWAIT_REQUEST, AWAIT_DATA, SEND_ANSWER } stage;
static RFT_RAM UsbRequest request;
static RFT_RAM uint8_t data[USB_MAX_DESCRIPTOR_SIZE];
static RFT_RAM uint8_t answer_size;
static RFT_RAM uint8_t sent_size;

static void reset(void) {
  // No USB interrupt is used, but the flags are enabled as the controller expects after each reset.
  hal_usb_write(USB_COMMON_ENABLE, USB_COMMON_RESET);
  hal_usb_write(USB_IN_ENABLE, 1 << 0 | 1 << USB_TO_HOST_ENDPOINT);
  hal_usb_write(USB_OUT_ENABLE, 1 << USB_FROM_HOST_ENDPOINT);
  stage = AWAIT_REQUEST;
  usb_requests_reset();
}

// A request may have chosen another endpoint in the meantime.
static void write_status(uint8_t bits) {
  hal_usb_write(USB_INDEX, 0);
  hal_usb_write(USB_EP0_STATUS, bits);
}

static void finish(bool accepted) {
  stage = AWAIT_REQUEST;
  write_status(USB_EP0_CLEAR_RECEIVED | (accepted ? USB_EP0_DATA_END : USB_EP0_STALL));
}

static void send_packet(void) {
  const uint8_t left = answer_size - sent_size;
  const uint8_t size = left < USB_CONTROL_PACKET_SIZE ? left : USB_CONTROL_PACKET_SIZE;
  hal_usb_write_fifo(0, data + sent_size, size);
  sent_size += size;
  // The host stops at a short packet, if need be an empty one, or when it has all that it asked for.
  if (size < USB_CONTROL_PACKET_SIZE || sent_size == rft_get16(request.length)) {
    stage = AWAIT_REQUEST;
    write_status(USB_EP0_SEND | USB_EP0_DATA_END);
  } else {
    write_status(USB_EP0_SEND);
  }
}

// Reads the waiting packet if it has this size.
static bool read_packet(RFT_RAM uint8_t* bytes, uint8_t size) {
  if (hal_usb_read(USB_COUNT) != size) return false;
  hal_usb_read_fifo(0, bytes, size);
  return true;
}

static void take_request(void) {
  if (!read_packet(&request.type, sizeof request)) {
    finish(false);
    return;
  }
  const uint16_t length = rft_get16(request.length);
  if (length != 0 && !(request.type & USB_TO_HOST)) {
    if (length > USB_CONTROL_PACKET_SIZE) {
      finish(false);
      return;
    }
    stage = AWAIT_DATA;
    write_status(USB_EP0_CLEAR_RECEIVED);
    return;
  }
  answer_size = usb_requests_answer(&request, data);
  if (length == 0 || answer_size == USB_REFUSED) {
    finish(answer_size != USB_REFUSED);
    return;
  }
  if (answer_size > length) answer_size = (uint8_t)length;
  sent_size = 0;
  stage = SEND_ANSWER;
  write_status(USB_EP0_CLEAR_RECEIVED);
  send_packet();
}

void usb_device_start(void) {
  hal_usb_attach();
  reset();
}

void usb_device_poll(void) {
  if (hal_usb_read(USB_COMMON_FLAGS) & USB_COMMON_RESET) reset();
  hal_usb_write(USB_INDEX, 0);
  const uint8_t status = hal_usb_read(USB_EP0_STATUS);
  if (status & USB_EP0_ABORTED) {
    write_status(USB_EP0_CLEAR_ABORTED);
    stage = AWAIT_REQUEST;
  }
  if (status & USB_EP0_STALL_SENT) {
    write_status(0);
    stage = AWAIT_REQUEST;
  }
  if (stage == SEND_ANSWER) {
    if (!(status & USB_EP0_SEND)) send_packet();
  } else if (status & USB_EP0_RECEIVED) {
    if (stage == AWAIT_REQUEST) {
      take_request();
    } else {
      finish(read_packet(data, request.length[0]) && usb_requests_answer(&request, data) != USB_REFUSED);
    }
  }
}
