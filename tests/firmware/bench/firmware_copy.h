#pragma once

#include <cstdint>

namespace rftrack::bench {

/// The host build of the firmware, freshly loaded, with static variables of its own.
class FirmwareCopy {
 public:
  FirmwareCopy();
  FirmwareCopy(const FirmwareCopy&) = delete;
  FirmwareCopy& operator=(const FirmwareCopy&) = delete;
  ~FirmwareCopy();

  void (*start)() = nullptr;
  uint16_t (*poll)() = nullptr;

 private:
  int descriptor_;
  void* library_ = nullptr;
};

}  // namespace rftrack::bench
