#pragma once

#include <deque>
#include <limits>
#include <memory>

#include "firmware/bench/firmware_copy.h"
#include "firmware/bench/flash.h"
#include "firmware/bench/usb_controller.h"

namespace rftrack::bench {

class World;

constexpr double kNever = std::numeric_limits<double>::infinity();

/// What the simulation charges for the firmware's work on a frame. s51_test.cpp holds the 8051 code to it.
constexpr double receive_us(bool base_station, int size) {
  return base_station ? 100 + 19 * size : 330 + 4 * size;
}
constexpr double load_us(int size) {
  return 120 + 2 * size;
}

struct Reception {
  Bytes bytes;
  int8_t rss_dbm = 0;
  uint16_t end_us = 0;  ///< On the dongle's clock.
};

struct Radio {
  int channel = 0;  ///< 0 while it is off.
  int power_half_dbm = 0;
  double listening_from_us = kNever;
  double sent_at_us = kNever;
  Bytes loaded;
  std::deque<Reception> received;
  bool overflowed = false;  ///< It hears nothing until it is tuned.
  bool stuck = false;       ///< It neither hears nor sends until it is tuned, and raises no flag.
};

/// One call into the firmware, as the hardware layer saw it. 8051/replay.c has the same encoding.
struct TracedCall {
  Bytes inputs;   ///< All that the layer returned.
  Bytes outputs;  ///< A letter for each function called, with its arguments; then the firmware's result.
  bool received_frame = false;
  bool loaded_frame = false;
  bool read_usb = false;
};

/// A simulated CC2531 dongle, with the real firmware on it. hal.cpp joins the two.
struct Dongle {
  Dongle(World& home, int number) : world(home), index(number) {}

  /// Also a reboot. Only the flash keeps its contents.
  void power_on();
  void power_off();

  /// Calls the firmware once, and returns how long that can wait for the next call.
  double run_us();

  uint16_t clock_us(double world_us) const;

  /// Its LED has been green for longer than a blink lasts.
  bool shows_in_step() const;

  World& world;
  int index;
  int node_id = 0;  ///< As it was added.
  double clock_rate = 1;
  double clock_offset_us = 0;
  Flash flash;
  Radio radio;
  UsbController usb;
  uint8_t leds = 0;
  double leds_changed_us = 0;

  bool host_reads = false;
  Bytes serial_output;  ///< What the host has read.
  bool tracing = false;
  std::vector<TracedCall> trace;

  double wake_us = kNever;
  double busy_until_us = 0;
  std::unique_ptr<FirmwareCopy> firmware;

  /// The one whose firmware is running.
  static inline Dongle* current = nullptr;
};

}  // namespace rftrack::bench
