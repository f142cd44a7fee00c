#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "site/site.h"

namespace boost::asio {
class io_context;
}

namespace rftrack {

/// Reads the base station, on a serial port or over TCP, without ever blocking. It opens it again whenever it
/// goes away or falls silent.
class SerialReader {
 public:
  static constexpr size_t kMaxReadBytes = 1024;

  /// `reopened` is true for the first bytes after the port was opened again.
  using OnBytes = std::function<void(std::span<const uint8_t> bytes, bool reopened)>;

  SerialReader(boost::asio::io_context& io, OnBytes on_bytes);
  ~SerialReader();

  /// Starts reading this port, and leaves any other.
  void open(const SerialSettings& settings);
  void close();
  /// Lets input gather in the kernel, and reads it this many times a second. At 0 it reads as bytes come.
  void set_rate(double rate_hz);

  /// Why nothing arrives, with what to do. Empty while bytes arrive.
  const std::string& problem() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
