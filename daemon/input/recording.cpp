#include "input/recording.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/bytes.h"
#include "base/error.h"

namespace rftrack {
namespace {

// As in PNG, the first and last bytes show up a transfer in text mode.
constexpr std::string_view kMagic = "\x89RFTREC\n";
constexpr char kRecordMark = '\xA7';

// Mark, kind, payload size and arrival time. They have a check of their own, so that a damaged size never
// makes the reader wait for, or pass over, a stretch of sound records.
constexpr size_t kHeadBytes = 14;
constexpr size_t kPayloadAt = kHeadBytes + sizeof(uint16_t);
static_assert(kPayloadAt + sizeof(uint32_t) == kRecordOverheadBytes);

template <typename T>
void append(T value, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <typename T>
T number_at(std::string_view bytes, size_t at) {
  T value;
  std::memcpy(&value, bytes.data() + at, sizeof value);
  return value;
}

}  // namespace

void append_recording_header(std::string& bytes) {
  bytes += kMagic;
  append<uint32_t>(kRecordingVersion, bytes);
}

void append_record(const Record& record, std::string& bytes) {
  if (record.payload.size() > kMaxRecordPayloadBytes) {
    throw Error("cannot record {} bytes at once; the limit is {}", record.payload.size(),
                kMaxRecordPayloadBytes);
  }
  const size_t start = bytes.size();
  bytes += kRecordMark;
  append(record.kind, bytes);
  append<uint32_t>(record.payload.size(), bytes);
  append<int64_t>(record.arrival_us, bytes);
  append<uint16_t>(crc32_of(std::string_view(bytes).substr(start)), bytes);
  bytes += record.payload;
  append<uint32_t>(crc32_of(std::string_view(bytes).substr(start)), bytes);
}

bool starts_recording(std::string_view bytes) {
  return bytes.starts_with(kMagic);
}

bool is_recording(const std::string& path) {
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(path, unreadable)) return false;
  std::array<char, kRecordingHeaderBytes> head{};
  return starts_recording(CaptureFile(path).read(head));
}

void RecordingParser::feed(std::string_view bytes) {
  buffer_.erase(0, std::exchange(used_, 0));
  buffer_ += bytes;
}

void RecordingParser::read_file_header() {
  if (!starts_recording(buffer_)) {
    throw Error("{} is not a recording; 'rftrack run --record' makes one", source_name_);
  }
  if (const auto version = number_at<uint32_t>(buffer_, kMagic.size()); version != kRecordingVersion) {
    throw Error("{} is a recording of version {}, and this release reads version {}; update rftrack",
                source_name_, version, kRecordingVersion);
  }
  used_ = kRecordingHeaderBytes;
  started_ = true;
}

void RecordingParser::skip_damaged(size_t count) {
  if (!std::exchange(in_damage_, true)) ++damaged_records_;
  used_ += count;
}

bool RecordingParser::next(Record& record) {
  if (!started_ && buffer_.size() >= kRecordingHeaderBytes) read_file_header();
  while (started_ && buffer_.size() - used_ >= kRecordOverheadBytes) {
    const std::string_view rest = std::string_view(buffer_).substr(used_);
    const size_t size = number_at<uint32_t>(rest, 2);
    if (rest[0] != kRecordMark || size > kMaxRecordPayloadBytes ||
        number_at<uint16_t>(rest, kHeadBytes) !=
            static_cast<uint16_t>(crc32_of(rest.substr(0, kHeadBytes)))) {
      skip_damaged(1);
      continue;
    }
    if (rest.size() < size + kRecordOverheadBytes) break;
    if (number_at<uint32_t>(rest, kPayloadAt + size) != crc32_of(rest.substr(0, kPayloadAt + size))) {
      skip_damaged(size + kRecordOverheadBytes);
      continue;
    }
    record = {static_cast<RecordKind>(rest[1]), number_at<int64_t>(rest, 6), rest.substr(kPayloadAt, size)};
    if (std::exchange(in_damage_, false)) {
      record = {RecordKind::kBreak, record.arrival_us};
      return true;
    }
    used_ += size + kRecordOverheadBytes;
    if (record.kind >= RecordKind::kBytes && record.kind <= RecordKind::kEvent) return true;
  }
  return false;
}

void RecordingParser::finish() {
  if (used_ < buffer_.size()) skip_damaged(buffer_.size() - used_);
}

bool RecordingReader::next(Record& record) {
  while (!parser_.next(record)) {
    const std::string_view chunk = file_.read(buffer_);
    if (chunk.empty()) {
      parser_.finish();
      return false;
    }
    parser_.feed(chunk);
  }
  return true;
}

}  // namespace rftrack
