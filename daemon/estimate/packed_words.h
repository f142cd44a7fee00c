#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

// 32-bit words, compressed so that they unpack quickly. Each block of words is cut into four planes, one
// for each byte of a word. Signs and exponents of floats then lie together and deflate well, while the
// noisy low bytes are stored as they are and cost no time to read.

namespace rftrack {

class WordPacker {
 public:
  /// Appends to `bytes`, which must outlive the packer.
  explicit WordPacker(ByteWriter& bytes) : bytes_(bytes) {}

  void put(uint32_t word);

  /// Writes the last block. Returns how many words there are in all.
  size_t finish();

 private:
  void write_block();

  ByteWriter& bytes_;
  std::vector<uint32_t> block_;
  size_t words_ = 0;
};

/// Holds one block at a time. Throws DamagedModelError where the bytes do not hold the words asked for.
class WordUnpacker {
 public:
  WordUnpacker(std::string_view bytes, size_t words) : bytes_(bytes), packed_words_(words) {}

  uint32_t take() { return take_up_to(1)[0]; }

  /// At least one word. Valid until the next call.
  std::span<const uint32_t> take_up_to(size_t count);

  size_t words_left() const { return packed_words_ + block_.size() - next_; }
  bool at_end() const { return words_left() == 0 && bytes_.empty(); }

 private:
  void read_block();

  std::string_view bytes_;
  size_t packed_words_;
  std::vector<uint32_t> block_;
  std::string inflated_;
  size_t next_ = 0;
};

}  // namespace rftrack
