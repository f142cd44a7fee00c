#pragma once

#include <string>

#include "base/descriptor.h"
#include "base/error.h"

namespace rftrack {

struct SerialSettings;

/// Another program has the port.
class PortBusy : public Error {
 public:
  using Error::Error;
};

/// A serial port in raw mode, held by this program alone.
class SerialPort {
 public:
  /// Throws Error with the cause and what to do: missing, forbidden, busy, or not a serial port.
  SerialPort(std::string path, int baud);
  SerialPort(const SerialPort&) = delete;
  SerialPort& operator=(const SerialPort&) = delete;
  ~SerialPort();

  /// Waits for input. Returns the number of bytes, or 0 on time-out. Throws Error once it is unplugged.
  size_t read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout);

  /// Throws Error unless every byte is taken in time.
  void write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout = std::chrono::seconds(2));

  /// Forgets what has arrived and was not read.
  void discard_input();

  const std::string& path() const { return path_; }
  int descriptor() const { return descriptor_.get(); }

 private:
  std::string path_;
  Descriptor descriptor_;
};

/// Throws Error unless a serial port can be set to this rate.
void check_baud(int baud);

/// Throws Error if the settings can never be opened: for such a rate, or an address that is malformed.
void check_serial(const SerialSettings& settings);

/// Whether `path` is a character device, as opposed to a capture file.
bool is_device(const std::string& path);

}  // namespace rftrack
