#include "firmware/cc2531/registers.h"
#include "firmware/hal.h"

#define REGISTERS_AT 0x6200
#define FIFO(endpoint) XDATA_AT(0x6220 + 2 * (endpoint))

#define USBCTRL_ENABLE_WITH_PLL 0x03
#define USBCTRL_PLL_LOCKED 0x80
#define LOCK_TIME_OUT_US 20000U

#define PULL_UP_ON P1_0

void hal_usb_attach(void) {
  USBCTRL = USBCTRL_ENABLE_WITH_PLL;
  const uint16_t start_us = hal_now_us();
  while (!(USBCTRL & USBCTRL_PLL_LOCKED)) {
    if ((uint16_t)(hal_now_us() - start_us) > LOCK_TIME_OUT_US) return;  // A node works without USB.
  }
  PULL_UP_ON = 1;
  P1DIR |= 0x01;
}

uint8_t hal_usb_read(uint8_t reg) {
  return XDATA_AT(REGISTERS_AT)[reg];
}

void hal_usb_write(uint8_t reg, uint8_t value) {
  XDATA_AT(REGISTERS_AT)[reg] = value;
}

void hal_usb_read_fifo(uint8_t endpoint, RFT_RAM uint8_t* bytes, uint8_t size) {
  volatile RFT_RAM uint8_t* const fifo = FIFO(endpoint);
  for (uint8_t left = size; left != 0; --left) *bytes++ = *fifo;
}

void hal_usb_write_fifo(uint8_t endpoint, const RFT_RAM uint8_t* bytes, uint8_t size) {
  volatile RFT_RAM uint8_t* const fifo = FIFO(endpoint);
  for (uint8_t left = size; left != 0; --left) *fifo = *bytes++;
}
