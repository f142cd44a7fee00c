#pragma once

#include <array>
#include <optional>
#include <string>

#include "firmware/bench/frames.h"

namespace rftrack::bench {

/// The CC2531's USB controller: registers on one side, packets on the other. It spells out its own
/// addresses and bits, so that a slip in the firmware's header shows.
class UsbController {
 public:
  struct Endpoint {
    Bytes from_host;
    Bytes to_host;
    bool received = false;  ///< A packet waits for the firmware.
    bool loaded = false;    ///< A packet waits for the host.
    bool stalled = false;
    int max_in_size = 0;
    int max_out_size = 0;
    int toggle_resets = 0;
  };

  // The firmware's side.
  uint8_t read(uint8_t reg);
  void write(uint8_t reg, uint8_t value);
  void read_fifo(int endpoint, std::span<uint8_t> bytes);
  void write_fifo(int endpoint, std::span<const uint8_t> bytes);

  // The host's side.
  void reset_bus();
  void send_setup(const Bytes& packet);
  /// False if the endpoint has no room.
  bool send(int endpoint, const Bytes& packet);
  std::optional<Bytes> fetch(int endpoint);
  /// Whether endpoint 0 refuses the transfer, which that ends.
  bool take_stall();
  /// Whether endpoint 0 lets the status stage through, which ends the transfer.
  bool take_status();

  bool attached = false;
  int address = 0;
  std::array<Endpoint, 6> endpoints;
  std::vector<std::string> misuse;  ///< What the firmware did that the chip would not forgive.

 private:
  void write_control_status(uint8_t value);
  void write_in_status(uint8_t value);
  void write_out_status(uint8_t value);

  int index_ = 0;
  bool was_reset_ = false;
  bool in_transfer_ = false;
  bool data_ended_ = false;
  bool aborted_ = false;
  bool stall_sent_ = false;
};

}  // namespace rftrack::bench
