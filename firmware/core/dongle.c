#include "firmware/core/dongle.h"

#include "firmware/core/commands.h"
#include "firmware/core/network.h"
#include "firmware/core/settings.h"
#include "firmware/hal.h"
#include "firmware/usb/device.h"
#include "firmware/usb/serial.h"

#define TICK_US 10000
#define TICKS_PER_SECOND 100
// USB and the LEDs are served only when the radio can spare this long.
#define CHORES_US 600

static RFT_RAM uint16_t next_tick_us;
static RFT_RAM uint8_t tick;

static void show_state(void) {
  const uint8_t state = network_state();
  if (state == RFT_STATE_IN_STEP) {
    hal_set_leds(HAL_LED_GREEN);
  } else if (tick >= TICKS_PER_SECOND / 2) {
    hal_set_leds(0);
  } else {
    hal_set_leds(state == RFT_STATE_SEARCHING ? HAL_LED_GREEN : HAL_LED_RED);
  }
}

static void keep_time(void) {
  const uint16_t now_us = hal_now_us();
  const int16_t wait_us = (int16_t)(next_tick_us - now_us);
  if (wait_us > 0 && wait_us <= TICK_US) return;
  // After a flash write the tick is too far off to catch up with.
  next_tick_us = (wait_us > 0 || wait_us < -TICK_US ? now_us : next_tick_us) + TICK_US;
  show_state();
  if (++tick < TICKS_PER_SECOND) return;
  tick = 0;
  // Older scripts expect nothing but classic frames.
  if (settings.role == RFT_ROLE_BASE && settings.framing == RFT_FRAMING_NATIVE) commands_send_status();
}

// Returns whether the host had sent anything.
static bool take_commands(void) {
  static RFT_RAM uint8_t packet[USB_SERIAL_PACKET_SIZE];
  const uint8_t size = usb_serial_read(packet);
  for (uint8_t at = 0; at != size; ++at) commands_take_byte(packet[at]);
  return size != 0;
}

void dongle_start(void) {
  settings_load();
  usb_device_start();
  network_start();
  next_tick_us = hal_now_us();
}

uint16_t dongle_poll(void) {
  const uint16_t wait_us = network_poll();
  if (wait_us < CHORES_US) return wait_us;
  keep_time();
  usb_device_poll();
  if (take_commands() || usb_serial_flush()) return 0;
  return wait_us < TICK_US / 2 ? wait_us : TICK_US / 2;
}
