#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

namespace rftrack {

/// Owns a file descriptor. Reading and writing expect it to be non-blocking.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

  /// Waits for input. Returns the number of bytes, 0 on time-out, or nothing once the other end is gone.
  std::optional<size_t> read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout) const;

  /// Returns how many bytes were taken before the time-out or an error.
  size_t write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout) const;

 private:
  int number_;
};

/// The system's words for `errno`.
std::string errno_text();

}  // namespace rftrack
