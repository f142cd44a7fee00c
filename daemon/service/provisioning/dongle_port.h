#pragma once

#include <string>
#include <vector>

#include "proto/frames.h"
#include "service/serial_port.h"

namespace rftrack {

/// Talks to one dongle that runs rftrack's firmware. Every failure is an Error that names what to do.
class DonglePort {
 public:
  explicit DonglePort(const std::string& path);

  RftReply read_settings();

  /// Returns once the dongle has read them back from its flash.
  RftReply write_settings(const RftSettings& settings);

 private:
  RftReply ask(RftFrameType type, const RftSettings* settings);

  SerialPort port_;
  uint8_t token_;
};

/// The ports of the rftrack dongles that are plugged in, by the names that udev gives them.
std::vector<std::string> find_dongles();

/// As USB shows it.
std::string serial_number(const RftReply& reply);

}  // namespace rftrack
