#include "firmware/bench/usb_controller.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace rftrack::bench {

uint8_t UsbController::read(uint8_t reg) {
  const Endpoint& endpoint = endpoints.at(index_);
  switch (0x6200 + reg) {
    case 0x6206:  // USBCIF
      return std::exchange(was_reset_, false) ? 0x04 : 0;
    case 0x6211:  // USBCS0 or USBCSIL
      if (index_ != 0) return (endpoint.loaded ? 0x03 : 0) | endpoint.stalled << 4;
      return endpoint.received | endpoint.loaded << 1 | stall_sent_ << 2 | data_ended_ << 3 | aborted_ << 4;
    case 0x6214:  // USBCSOL
      return endpoint.received | endpoint.stalled << 5;
    case 0x6216:  // USBCNT0 or USBCNTL
      return endpoint.from_host.size();
    default:
      misuse.push_back(fmt::format("read of register {:#x}", reg));
      return 0;
  }
}

void UsbController::write(uint8_t reg, uint8_t value) {
  switch (0x6200 + reg) {
    case 0x6200:  // USBADDR
      address = value;
      break;
    case 0x6207:  // USBIIE, USBOIE and USBCIE
    case 0x6209:
    case 0x620B:
      break;
    case 0x620E:  // USBINDEX
      index_ = value;
      break;
    case 0x6210:  // USBMAXI
      endpoints.at(index_).max_in_size = 8 * value;
      break;
    case 0x6211:
      index_ == 0 ? write_control_status(value) : write_in_status(value);
      break;
    case 0x6213:  // USBMAXO
      endpoints.at(index_).max_out_size = 8 * value;
      break;
    case 0x6214:
      write_out_status(value);
      break;
    default:
      misuse.push_back(fmt::format("write to register {:#x}", reg));
  }
}

void UsbController::write_control_status(uint8_t value) {
  Endpoint& endpoint = endpoints[0];
  if (value & 0x02) endpoint.loaded = true;
  if (!(value & 0x04)) stall_sent_ = false;
  if (value & 0x08) data_ended_ = true;
  if (value & 0x20) endpoint.stalled = true;
  if (value & 0x40) endpoint.received = false;
  if (value & 0x80) aborted_ = false;
}

void UsbController::write_in_status(uint8_t value) {
  Endpoint& endpoint = endpoints.at(index_);
  if (value & 0x01) endpoint.loaded = true;
  if (value & 0x08) {
    endpoint.loaded = false;
    endpoint.to_host.clear();
  }
  endpoint.stalled = value & 0x10;
  if (value & 0x40) ++endpoint.toggle_resets;
}

void UsbController::write_out_status(uint8_t value) {
  Endpoint& endpoint = endpoints.at(index_);
  if (!(value & 0x01)) endpoint.received = false;
  endpoint.stalled = value & 0x20;
  if (value & 0x80) ++endpoint.toggle_resets;
}

void UsbController::read_fifo(int endpoint, std::span<uint8_t> bytes) {
  Bytes& fifo = endpoints.at(endpoint).from_host;
  if (!endpoints[endpoint].received || bytes.size() > fifo.size()) {
    misuse.emplace_back("read past the end of a packet");
    return;
  }
  std::copy_n(fifo.begin(), bytes.size(), bytes.begin());
  fifo.erase(fifo.begin(), fifo.begin() + std::ssize(bytes));
}

void UsbController::write_fifo(int endpoint, std::span<const uint8_t> bytes) {
  Endpoint& target = endpoints.at(endpoint);
  if (target.loaded || target.received) misuse.emplace_back("write to a FIFO that is in use");
  target.to_host.insert(target.to_host.end(), bytes.begin(), bytes.end());
  if (std::ssize(target.to_host) > (endpoint == 0 ? 32 : target.max_in_size)) {
    misuse.emplace_back("packet too long for its endpoint");
  }
}

void UsbController::reset_bus() {
  address = index_ = 0;
  endpoints = {};
  was_reset_ = true;
  in_transfer_ = data_ended_ = aborted_ = stall_sent_ = false;
}

void UsbController::send_setup(const Bytes& packet) {
  aborted_ = std::exchange(in_transfer_, true);
  data_ended_ = false;
  endpoints[0] = {.from_host = packet, .received = true};
}

bool UsbController::send(int endpoint, const Bytes& packet) {
  Endpoint& target = endpoints.at(endpoint);
  if (target.received || target.stalled || (endpoint != 0 && target.max_out_size == 0)) return false;
  target.from_host = packet;
  target.received = true;
  return true;
}

std::optional<Bytes> UsbController::fetch(int endpoint) {
  Endpoint& source = endpoints.at(endpoint);
  if (source.stalled || !source.loaded) return std::nullopt;
  source.loaded = false;
  return std::exchange(source.to_host, {});
}

bool UsbController::take_stall() {
  if (!std::exchange(endpoints[0].stalled, false)) return false;
  stall_sent_ = true;
  in_transfer_ = false;
  return true;
}

bool UsbController::take_status() {
  if (!data_ended_ || endpoints[0].loaded || endpoints[0].received) return false;
  in_transfer_ = data_ended_ = false;
  return true;
}

}  // namespace rftrack::bench
