#pragma once

#include <string>

#include "base/descriptor.h"

namespace rftrack {

/// The dongle's end of a pretend serial port. Destroying it is an unplug.
class PseudoTerminal {
 public:
  PseudoTerminal();

  /// The device that a program opens, such as /dev/pts/3.
  const std::string& path() const { return path_; }

  /// Returns how many bytes were taken. With no time-out, what nobody reads is lost, as from a real dongle.
  size_t write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout = {});

  /// Waits for what the program sent. Returns the number of bytes, or 0 on time-out.
  size_t read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout);

  /// Bytes that wait for the program to read them. An unplug would lose them.
  size_t unread() const;

 private:
  Descriptor dongle_;
  Descriptor port_;  ///< Held open, so that programs can come and go without a hang-up.
  std::string path_;
};

}  // namespace rftrack
