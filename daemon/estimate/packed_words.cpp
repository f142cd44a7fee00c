#include "estimate/packed_words.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <new>

#include "estimate/model_error.h"

namespace rftrack {
namespace {

constexpr size_t kBlockWords = 1 << 16;

/// The plane as a zlib stream, or as it is unless that saves a quarter.
std::string shrink(std::string plane) {
  std::string packed(plane.size() * 3 / 4, '\0');
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS, 8, Z_RLE) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(plane.data());
  stream.avail_in = plane.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  const bool fits = deflate(&stream, Z_FINISH) == Z_STREAM_END;
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return fits ? packed : plane;
}

}  // namespace

void WordPacker::put(uint32_t word) {
  block_.push_back(word);
  if (block_.size() == kBlockWords) write_block();
}

size_t WordPacker::finish() {
  if (!block_.empty()) write_block();
  return words_;
}

void WordPacker::write_block() {
  for (int shift = 0; shift < 32; shift += 8) {
    std::string plane(block_.size(), '\0');
    std::transform(block_.begin(), block_.end(), plane.begin(),
                   [shift](uint32_t word) { return static_cast<char>(word >> shift); });
    bytes_.put_string(shrink(std::move(plane)));
  }
  words_ += block_.size();
  block_.clear();
}

std::span<const uint32_t> WordUnpacker::take_up_to(size_t count) {
  if (next_ == block_.size()) read_block();
  const auto words = std::span(block_).subspan(next_, std::min(count, block_.size() - next_));
  next_ += words.size();
  return words;
}

void WordUnpacker::read_block() {
  const size_t count = std::min(packed_words_, kBlockWords);
  if (count == 0) throw DamagedModelError("its contents end too early");
  inflated_.resize(4 * count);
  std::array<const Bytef*, 4> planes{};
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    const size_t size = bytes_.size() < 4 ? 0 : ByteReader(bytes_).get<uint32_t>();
    if (size == 0 || size > bytes_.size() - 4) throw DamagedModelError("a block is cut short");
    planes[plane] = reinterpret_cast<const Bytef*>(bytes_.data() + 4);
    bytes_.remove_prefix(4 + size);
    if (size == count) continue;
    auto* inflated = reinterpret_cast<Bytef*>(&inflated_[plane * count]);
    uLongf inflated_size = count;
    if (uncompress(inflated, &inflated_size, planes[plane], size) != Z_OK || inflated_size != count) {
      throw DamagedModelError("a block does not unpack");
    }
    planes[plane] = inflated;
  }
  block_.resize(count);
  for (size_t word = 0; word < count; ++word) {
    block_[word] = uint32_t{planes[0][word]} | uint32_t{planes[1][word]} << 8 |
                   uint32_t{planes[2][word]} << 16 | uint32_t{planes[3][word]} << 24;
  }
  packed_words_ -= count;
  next_ = 0;
}

}  // namespace rftrack
