#include "firmware/bench/dongle.h"

#include "firmware/bench/world.h"

namespace rftrack::bench {

void Dongle::power_on() {
  power_off();
  firmware = std::make_unique<FirmwareCopy>();
  current = this;
  if (tracing) trace.assign(1, {});
  firmware->start();
  wake_us = busy_until_us = world.now_us();
}

void Dongle::power_off() {
  firmware.reset();
  radio = {};
  usb = {};
  leds = 0;
  wake_us = kNever;
}

double Dongle::run_us() {
  current = this;
  if (tracing) trace.emplace_back();
  const uint16_t wait_us = firmware->poll();
  if (tracing)
    trace.back().outputs.insert(trace.back().outputs.end(), {uint8_t(wait_us), uint8_t(wait_us >> 8)});
  if (host_reads) {
    if (const auto packet = usb.fetch(2))
      serial_output.insert(serial_output.end(), packet->begin(), packet->end());
  }
  return wait_us / clock_rate;
}

uint16_t Dongle::clock_us(double world_us) const {
  return static_cast<uint16_t>(static_cast<uint64_t>(world_us * clock_rate + clock_offset_us));
}

bool Dongle::shows_in_step() const {
  return leds == 0x02 && world.now_us() - leds_changed_us > 550e3;
}

}  // namespace rftrack::bench
