#pragma once

#include <functional>

#include "firmware/bench/dongle.h"

namespace rftrack::bench {

struct ControlRequest {
  uint8_t type = 0;
  uint8_t code = 0;
  uint16_t value = 0;
  uint16_t index = 0;
  uint16_t length = 0;

  Bytes packet() const;
};

/// What Linux learns of a device before it binds a driver.
struct Enumeration {
  Bytes device;
  Bytes configuration;
  std::string maker;
  std::string product;
  std::string serial;
};

/// A computer with one dongle plugged in. Time passes in the dongle's world while it waits, and it throws
/// Error if the dongle breaks the protocol or stays silent.
class UsbHost {
 public:
  explicit UsbHost(Dongle& dongle) : dongle_(dongle) {}

  /// A whole control transfer. Returns the answer, or nothing if the dongle refused.
  std::optional<Bytes> control(const ControlRequest& request, const Bytes& data = {});

  /// The requests of Linux's hub driver and of cdc_acm's probe, in their order.
  Enumeration enumerate();

  /// As a program opens and closes the port. While it is open, the dongle's `serial_output` grows.
  void open();
  void close();

  void write(std::span<const uint8_t> bytes);

  /// Sends a command and waits for its reply.
  RftReply ask(uint8_t type, const RftSettings& settings = {});

 private:
  void wait_for(const char* what, const std::function<bool()>& done);
  void reset_bus();
  Bytes require(const ControlRequest& request, const Bytes& data = {});
  std::string read_string(uint8_t index, uint16_t language);

  Dongle& dongle_;
  int address_ = 0;
  uint8_t token_ = 0;
};

/// Powers a dongle, enumerates it and opens its port.
UsbHost plug_in(Dongle& dongle);

}  // namespace rftrack::bench
