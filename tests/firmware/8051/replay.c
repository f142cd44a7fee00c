// A hardware layer for the simulator s51 that replays a trace made on the host (TracedCall in
// bench/dongle.h). Results come from the simulator's input file, and calls go to its output file. After each
// call into the firmware come the machine cycles that it took outside this layer.
#include "firmware/core/dongle.h"
#include "firmware/hal.h"

#ifdef __SDCC
static volatile __xdata __at(0xFFFF) uint8_t simulator;
static __sfr __at(0x89) timer_mode;
static __sfr __at(0x8A) cycles_low;
static __sfr __at(0x8C) cycles_high;
static __sbit __at(0x8C) counting;
#else
extern volatile uint8_t simulator, timer_mode, cycles_low, cycles_high, counting;
#endif

static void put(uint8_t byte) {
  simulator = 'w';
  simulator = byte;
}

// Each byte comes as two halves, because uCsim 0.8 misreads 0xFF in its input file.
static uint8_t get(void) {
  simulator = 'r';
  const uint8_t high = simulator;
  simulator = 'r';
  return high | simulator;
}

static void enter(uint8_t name) {
  counting = 0;
  put(name);
}

static uint8_t leave_with_byte(void) {
  const uint8_t result = get();
  counting = 1;
  return result;
}

static void leave_after(uint8_t argument) {
  put(argument);
  counting = 1;
}

static void leave_after_bytes(const RFT_RAM uint8_t* bytes, uint8_t size) {
  put(size);
  for (; size != 0; --size) put(*bytes++);
  counting = 1;
}

static void leave_with_bytes(RFT_RAM uint8_t* bytes, uint8_t size) {
  for (; size != 0; --size) *bytes++ = get();
  counting = 1;
}

uint16_t hal_now_us(void) {
  enter('t');
  const uint8_t low = get();
  return (uint16_t)((uint16_t)leave_with_byte() << 8 | low);
}

void hal_set_leds(uint8_t lit) {
  enter('l');
  leave_after(lit);
}

void hal_read_serial_number(RFT_RAM uint8_t* serial) {
  enter('n');
  leave_with_bytes(serial, RFT_SERIAL_SIZE);
}

void hal_radio_set_power(int8_t half_dbm) {
  enter('p');
  leave_after((uint8_t)half_dbm);
}

void hal_radio_tune(uint8_t channel) {
  enter('c');
  leave_after(channel);
}

void hal_radio_off(void) {
  put('o');
}

bool hal_radio_faulted(void) {
  enter('f');
  return leave_with_byte();
}

bool hal_radio_receive(RFT_RAM HalReception* reception) {
  enter('r');
  if (!leave_with_byte()) return false;
  counting = 0;
  const uint8_t low = get();
  reception->end_us = (uint16_t)((uint16_t)get() << 8 | low);
  reception->rss_dbm = (int8_t)get();
  reception->size = get();
  leave_with_bytes(reception->bytes, reception->size);
  return true;
}

void hal_radio_load(const RFT_RAM uint8_t* bytes, uint8_t size) {
  enter('L');
  leave_after_bytes(bytes, size);
}

void hal_radio_send(void) {
  put('s');
}

bool hal_radio_has_sent(void) {
  enter('h');
  return leave_with_byte();
}

void hal_flash_read(uint8_t page, RFT_RAM uint8_t* bytes, uint8_t size) {
  enter('F');
  put(page);
  put(size);
  leave_with_bytes(bytes, size);
}

void hal_flash_erase(uint8_t page) {
  enter('E');
  leave_after(page);
}

void hal_flash_write(uint8_t page, uint8_t offset, const RFT_RAM uint8_t* bytes, uint8_t size) {
  enter('W');
  put(page);
  put(offset);
  leave_after_bytes(bytes, size);
}

void hal_usb_attach(void) {
  put('a');
}

uint8_t hal_usb_read(uint8_t reg) {
  enter('u');
  put(reg);
  return leave_with_byte();
}

void hal_usb_write(uint8_t reg, uint8_t value) {
  enter('U');
  put(reg);
  leave_after(value);
}

void hal_usb_read_fifo(uint8_t endpoint, RFT_RAM uint8_t* bytes, uint8_t size) {
  enter('i');
  put(endpoint);
  put(size);
  leave_with_bytes(bytes, size);
}

void hal_usb_write_fifo(uint8_t endpoint, const RFT_RAM uint8_t* bytes, uint8_t size) {
  enter('I');
  put(endpoint);
  leave_after_bytes(bytes, size);
}

static void put_cycles(void) {
  counting = 0;
  put(cycles_low);
  put(cycles_high);
  cycles_low = 0;
  cycles_high = 0;
}

static bool has_input(void) {
  simulator = 'f';
  return simulator != 0;
}

int main(void) {
  timer_mode = 0x01;  // Timer 0 counts machine cycles in 16 bits.
  dongle_start();
  put_cycles();
  while (has_input()) {
    counting = 1;
    const uint16_t wait_us = dongle_poll();
    counting = 0;
    put((uint8_t)wait_us);
    put((uint8_t)(wait_us >> 8));
    put_cycles();
  }
  simulator = 's';
  for (;;) {
  }
}
