#pragma once

#include <limits>

#include "firmware/bench/frames.h"
#include "proto/settings_record.h"

namespace rftrack::bench {

/// The two settings pages. As in the chip, erasing sets bits and writing can only clear them.
struct Flash {
  Bytes bytes = Bytes(RFT_SETTINGS_PAGES * RFT_FLASH_PAGE_SIZE, 0xFF);

  /// The power fails when this many more bytes have been erased or written. The next byte is left half
  /// done, and nothing changes after it.
  int bytes_until_cut = std::numeric_limits<int>::max();
  int erasures = 0;

  void erase(int page) {
    ++erasures;
    for (int at = 0; at < RFT_FLASH_PAGE_SIZE; ++at)
      bytes.at(page * RFT_FLASH_PAGE_SIZE + at) |= reached_bits();
  }

  void write(int page, int offset, std::span<const uint8_t> data) {
    for (const uint8_t byte : data) bytes.at(page * RFT_FLASH_PAGE_SIZE + offset++) &= byte | ~reached_bits();
  }

  /// Puts settings there as a programmer would.
  void program(const RftSettings& settings) {
    RftSettingsRecord record{.settings = settings};
    rft_record_seal(&record, 0);
    write(0, 0, bytes_of(record));
  }

 private:
  uint8_t reached_bits() {
    if (bytes_until_cut < 0) return 0x00;
    return bytes_until_cut-- == 0 ? 0x5A : 0xFF;
  }
};

}  // namespace rftrack::bench
