#include "input/capture_file.h"

#include <zlib.h>

#include <algorithm>
#include <vector>

#include "base/error.h"
#include "base/files.h"

namespace rftrack {
namespace {

constexpr size_t kGzipHeadBytes = 4;

/// The magic number, the only method, and flags whose top bits are always clear.
bool starts_gzip(std::string_view bytes) {
  return bytes.size() >= kGzipHeadBytes && bytes.starts_with("\x1F\x8B\x08") && (bytes[3] & 0xE0) == 0;
}

}  // namespace

struct CaptureFile::Parts {
  explicit Parts(const std::string& file_path) : path(file_path), file(file_path) {}
  ~Parts() {
    if (gzipped) ::inflateEnd(&stream);
  }

  /// A pipe may give its first bytes one by one.
  void start() {
    size_t size = 0;
    for (size_t more = 1; more > 0 && size < kGzipHeadBytes; size += more)
      more = file.read(std::span(input).subspan(size)).size();
    unread = {input.data(), size};
    read_bytes = size;
    if (!starts_gzip(unread)) return;
    if (::inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw Error("no memory to unpack {}", path);
    gzipped = true;
  }

  bool refill() {
    if (!unread.empty()) return true;
    unread = file.read(input);
    read_bytes += unread.size();
    return !unread.empty();
  }

  size_t copy(std::span<char> buffer) {
    const size_t size = refill() ? unread.copy(buffer.data(), buffer.size()) : 0;
    unread.remove_prefix(size);
    return size;
  }

  size_t unpack(std::span<char> buffer) {
    while (true) {
      const bool has_input = refill();
      if (!in_member) {
        // Files that were joined follow one another, and a tape pads with zeros.
        unread.remove_prefix(std::min(unread.find_first_not_of('\0'), unread.size()));
        if (!has_input) return 0;
        if (unread.empty()) continue;
        ::inflateReset(&stream);
      }
      stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(unread.data()));
      stream.avail_in = unread.size();
      stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
      stream.avail_out = buffer.size();
      const int result = ::inflate(&stream, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
        throw Error("{} is gzipped but damaged ({}); copy it again, or unpack what is left with zcat", path,
                    stream.msg != nullptr ? stream.msg : "it cannot be unpacked");
      }
      unread.remove_prefix(unread.size() - stream.avail_in);
      in_member = result != Z_STREAM_END;
      if (stream.avail_out < buffer.size() || !has_input) return buffer.size() - stream.avail_out;
    }
  }

  std::string path;
  InputFile file;
  std::vector<char> input = std::vector<char>(1 << 16);
  std::string_view unread;  ///< In `input`.
  uint64_t read_bytes = 0;
  z_stream stream{};
  bool gzipped = false;
  bool in_member = false;
};

CaptureFile::CaptureFile(const std::string& path) : parts_(std::make_unique<Parts>(path)) {}

CaptureFile::~CaptureFile() = default;

std::string_view CaptureFile::read(std::span<char> buffer) {
  if (parts_->read_bytes == 0) parts_->start();
  return {buffer.data(), parts_->gzipped ? parts_->unpack(buffer) : parts_->copy(buffer)};
}

double CaptureFile::progress() const {
  const auto size_bytes = static_cast<double>(parts_->file.size_bytes().value_or(0));
  const auto used_bytes = static_cast<double>(parts_->read_bytes - parts_->unread.size());
  return size_bytes == 0 ? 0 : std::min(1.0, used_bytes / size_bytes);
}

bool CaptureFile::is_cut_off() const {
  return parts_->in_member;
}

}  // namespace rftrack
