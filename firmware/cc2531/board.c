// Clock, timer, watchdog, LEDs and identity.
#include "firmware/cc2531/chip.h"
#include "firmware/hal.h"

#define CLOCK_32_MHZ_CRYSTAL 0x80  // For processor and timers; the 32 kHz clock stays on its RC oscillator.
#define TIMER_FREE_RUNNING_1_US 0x09
#define WATCHDOG_1_S 0x08
#define IEEE_ADDRESS_AT 0x780C  // Lowest byte first.

#define GREEN_LED_OFF P0_0
#define RED_LED_ON P1_1

void board_start(void) {
  WDCTL = WATCHDOG_1_S;
  hal_set_leds(HAL_LED_RED | HAL_LED_GREEN);
  P0DIR |= 0x01;
  P1DIR |= 0x02;

  // Nothing works without the crystal, so the time-out here is the watchdog's reset. Both LEDs stay lit.
  CLKCONCMD = CLOCK_32_MHZ_CRYSTAL;
  while (CLKCONSTA != CLOCK_32_MHZ_CRYSTAL) {
  }
  T1CTL = TIMER_FREE_RUNNING_1_US;
  EA = 1;
}

void board_feed_watchdog(void) {
  EA = 0;  // The two writes must follow each other closely.
  WDCTL = 0xA0 | WATCHDOG_1_S;
  WDCTL = 0x50 | WATCHDOG_1_S;
  EA = 1;
}

uint16_t hal_now_us(void) {
  EA = 0;  // Reading the low byte latches the high one, and the radio's interrupt reads them too.
  const uint8_t low = T1CNTL;
  const uint8_t high = T1CNTH;
  EA = 1;
  return (uint16_t)((uint16_t)high << 8 | low);
}

void hal_set_leds(uint8_t lit) {
  GREEN_LED_OFF = (lit & HAL_LED_GREEN) == 0;
  RED_LED_ON = (lit & HAL_LED_RED) != 0;
}

void hal_read_serial_number(RFT_RAM uint8_t* serial) {
  for (uint8_t at = 0; at < RFT_SERIAL_SIZE; ++at) {
    serial[RFT_SERIAL_SIZE - 1 - at] = XDATA_AT(IEEE_ADDRESS_AT)[at];
  }
}
