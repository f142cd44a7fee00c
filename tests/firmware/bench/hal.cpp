// The firmware's hardware layer, for the simulated dongle whose turn it is.
extern "C" {
#include "firmware/hal.h"
}

#include <algorithm>

#include "firmware/bench/world.h"

using namespace rftrack::bench;

namespace {

constexpr double kEraseUs = 20e3;

Dongle& dongle() {
  return *Dongle::current;
}

void trace_call(std::initializer_list<uint8_t> name_and_arguments, std::span<const uint8_t> data = {}) {
  if (!dongle().tracing) return;
  Bytes& outputs = dongle().trace.back().outputs;
  outputs.insert(outputs.end(), name_and_arguments);
  outputs.insert(outputs.end(), data.begin(), data.end());
}

void trace_input(const void* data, size_t size) {
  if (!dongle().tracing) return;
  const auto* first = static_cast<const uint8_t*>(data);
  Bytes& inputs = dongle().trace.back().inputs;
  inputs.insert(inputs.end(), first, first + size);
}

template <typename T>
T traced(T result) {
  trace_input(&result, sizeof result);
  return result;
}

void trace_flag(bool TracedCall::*flag) {
  if (dongle().tracing) dongle().trace.back().*flag = true;
}

/// The processor's time, which runs ahead of the world's during a call.
double now_us() {
  return std::max(dongle().world.now_us(), dongle().busy_until_us);
}

void spend(double duration_us) {
  dongle().busy_until_us = now_us() + duration_us;
}

}  // namespace

uint16_t hal_now_us() {
  trace_call({'t'});
  return traced(dongle().clock_us(now_us()));
}

void hal_set_leds(uint8_t lit) {
  trace_call({'l', lit});
  if (lit != dongle().leds) dongle().leds_changed_us = now_us();
  dongle().leds = lit;
}

void hal_read_serial_number(uint8_t* serial) {
  trace_call({'n'});
  const uint8_t address[] = {0x00, 0x12, 0x4B, 0x00, 0x1C, 0xA7, 0x00, static_cast<uint8_t>(dongle().index)};
  std::copy_n(address, RFT_SERIAL_SIZE, serial);
  trace_input(serial, RFT_SERIAL_SIZE);
}

void hal_radio_set_power(int8_t half_dbm) {
  trace_call({'p', static_cast<uint8_t>(half_dbm)});
  dongle().radio.power_half_dbm = +half_dbm;
}

void hal_radio_tune(uint8_t channel) {
  trace_call({'c', channel});
  Radio& radio = dongle().radio;
  radio.channel = channel;
  radio.listening_from_us = now_us() + HAL_TURNAROUND_US;
  radio.received.clear();
  radio.overflowed = radio.stuck = false;
}

void hal_radio_off() {
  trace_call({'o'});
  dongle().radio.channel = 0;
}

bool hal_radio_faulted() {
  trace_call({'f'});
  return traced(dongle().radio.overflowed);
}

bool hal_radio_receive(HalReception* reception) {
  trace_call({'r'});
  auto& fifo = dongle().radio.received;
  if (fifo.empty()) return traced(false);
  const Reception first = std::move(fifo.front());
  fifo.pop_front();
  if (first.bytes.size() > HAL_MAX_AIR_FRAME_SIZE) fifo.clear();
  if (first.bytes.size() > HAL_MAX_AIR_FRAME_SIZE || !fifo.empty()) return traced(false);

  *reception = {first.end_us, first.rss_dbm, static_cast<uint8_t>(first.bytes.size())};
  std::copy(first.bytes.begin(), first.bytes.end(), reception->bytes);
  spend(receive_us(dongle().node_id == 0, reception->size));
  trace_flag(&TracedCall::received_frame);
  traced(true);
  trace_input(reception, offsetof(HalReception, bytes) + reception->size);
  return true;
}

void hal_radio_load(const uint8_t* bytes, uint8_t size) {
  trace_call({'L', size}, {bytes, size});
  trace_flag(&TracedCall::loaded_frame);
  dongle().radio.loaded.assign(bytes, bytes + size);
  spend(load_us(size));
}

void hal_radio_send() {
  trace_call({'s'});
  Radio& radio = dongle().radio;
  radio.sent_at_us = kNever;
  radio.received.clear();
  if (radio.stuck) return;
  radio.sent_at_us = dongle().world.transmit(dongle().index, radio.channel, radio.loaded, now_us());
  radio.listening_from_us = radio.sent_at_us + HAL_TURNAROUND_US;
}

bool hal_radio_has_sent() {
  trace_call({'h'});
  return traced(dongle().radio.sent_at_us <= now_us());
}

void hal_flash_read(uint8_t page, uint8_t* bytes, uint8_t size) {
  trace_call({'F', page, size});
  std::copy_n(&dongle().flash.bytes.at(page * RFT_FLASH_PAGE_SIZE), size, bytes);
  trace_input(bytes, size);
}

void hal_flash_erase(uint8_t page) {
  trace_call({'E', page});
  dongle().flash.erase(page);
  spend(kEraseUs);
}

void hal_flash_write(uint8_t page, uint8_t offset, const uint8_t* bytes, uint8_t size) {
  trace_call({'W', page, offset, size}, {bytes, size});
  // The chip addresses words.
  dongle().flash.write(page, offset & ~3, {bytes, size & ~3U});
}

void hal_usb_attach() {
  trace_call({'a'});
  dongle().usb.attached = true;
}

uint8_t hal_usb_read(uint8_t reg) {
  trace_call({'u', reg});
  return traced(dongle().usb.read(reg));
}

void hal_usb_write(uint8_t reg, uint8_t value) {
  trace_call({'U', reg, value});
  dongle().usb.write(reg, value);
}

void hal_usb_read_fifo(uint8_t endpoint, uint8_t* bytes, uint8_t size) {
  trace_call({'i', endpoint, size});
  trace_flag(&TracedCall::read_usb);
  dongle().usb.read_fifo(endpoint, {bytes, size});
  trace_input(bytes, size);
}

void hal_usb_write_fifo(uint8_t endpoint, const uint8_t* bytes, uint8_t size) {
  trace_call({'I', endpoint, size}, {bytes, size});
  dongle().usb.write_fifo(endpoint, {bytes, size});
}
