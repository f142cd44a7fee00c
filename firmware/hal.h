// The hardware layer. cc2531/ defines it for the chip, and the tests define it for a simulation; the linker
// chooses. No call waits for the radio or for USB.
#ifndef RFTRACK_FIRMWARE_HAL_H
#define RFTRACK_FIRMWARE_HAL_H

#include <stdbool.h>

#include "proto/frames.h"

/// Wraps every 65.5 ms, so times are compared by their signed difference.
uint16_t hal_now_us(void);

#define HAL_LED_RED 0x01
#define HAL_LED_GREEN 0x02
void hal_set_leds(uint8_t lit);

/// Gives RFT_SERIAL_SIZE bytes, highest first.
void hal_read_serial_number(RFT_RAM uint8_t* serial);

// ---- Radio ----

#define HAL_MAX_AIR_FRAME_SIZE 80
#define HAL_TURNAROUND_US \
  192  ///< From hal_radio_send to the first bit, and from hal_radio_tune to listening.

/// 250 kbit/s, with 8 bytes of preamble, delimiter, length and CRC.
#define HAL_AIR_TIME_US(size) ((uint16_t)(32 * ((size) + 8)))

typedef struct HalReception {
  uint16_t end_us;  ///< When the last bit arrived.
  int8_t rss_dbm;
  uint8_t size;
  uint8_t bytes[HAL_MAX_AIR_FRAME_SIZE];
} HalReception;

void hal_radio_set_power(int8_t half_dbm);

/// Abandons whatever the radio was doing or holding, clears its faults, and listens on this channel.
void hal_radio_tune(uint8_t channel);
void hal_radio_off(void);

/// True if the radio has stopped, as after a receive overflow, until it is tuned again.
bool hal_radio_faulted(void);

/// True if a frame with a good CRC was waiting.
bool hal_radio_receive(RFT_RAM HalReception* reception);

void hal_radio_load(const RFT_RAM uint8_t* bytes, uint8_t size);

/// Starts to send the loaded frame, however busy the channel is, and drops whatever was being received.
/// The radio listens again afterwards.
void hal_radio_send(void);
bool hal_radio_has_sent(void);

// ---- The settings pages of the flash, counted from 0 ----
// Erasing and writing stop the processor, for up to 20 ms. Reading back tells whether they worked.

void hal_flash_read(uint8_t page, RFT_RAM uint8_t* bytes, uint8_t size);
void hal_flash_erase(uint8_t page);

/// `offset` and `size` are whole words.
void hal_flash_write(uint8_t page, uint8_t offset, const RFT_RAM uint8_t* bytes, uint8_t size);

// ---- The USB controller, by the register offsets of usb/controller.h ----

/// Powers the controller and shows the host that a device is there.
void hal_usb_attach(void);
uint8_t hal_usb_read(uint8_t reg);
void hal_usb_write(uint8_t reg, uint8_t value);
void hal_usb_read_fifo(uint8_t endpoint, RFT_RAM uint8_t* bytes, uint8_t size);
void hal_usb_write_fifo(uint8_t endpoint, const RFT_RAM uint8_t* bytes, uint8_t size);

#endif
