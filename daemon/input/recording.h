#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/capture_file.h"

namespace rftrack {

// A recording keeps a live run's raw input so that a replay repeats it. docs/captures.md has the layout.

constexpr uint32_t kRecordingVersion = 1;
constexpr size_t kRecordingHeaderBytes = 12;
constexpr size_t kRecordOverheadBytes = 20;
constexpr size_t kMaxRecordPayloadBytes = size_t{1} << 30;

enum class RecordKind : uint8_t {
  kBytes = 1,  ///< One read from the base station.
  kBreak = 2,  ///< The port was reopened or bytes were dropped.
  kEvent = 3,  ///< Anything else that steers the run. The payload is the service's own.
};

struct Record {
  RecordKind kind = RecordKind::kBytes;
  int64_t arrival_us = 0;  ///< On a monotonic clock with any origin.
  std::string_view payload;

  /// What to give StreamDecoder, live and in a replay alike.
  double arrival_s() const { return static_cast<double>(arrival_us) / 1e6; }
};

void append_recording_header(std::string& bytes);

/// Allocates only if `bytes` must grow. Throws Error for a payload past the limit.
void append_record(const Record& record, std::string& bytes);

/// Whether a file that starts with these bytes, at least kRecordingHeaderBytes of them, is a recording.
bool starts_recording(std::string_view bytes);

/// False for anything but a regular file, since looking would use up a pipe.
bool is_recording(const std::string& path);

/// Finds the records in a recording's bytes. Damage costs only the records that it touches, and a kBreak
/// stands in for them. Records of a kind that this release does not know are passed over.
class RecordingParser {
 public:
  explicit RecordingParser(std::string source_name) : source_name_(std::move(source_name)) {}

  void feed(std::string_view bytes);

  /// False when it needs more bytes. The payload is valid until the next `feed`.
  /// Throws Error if the file is no recording, or one of a later version.
  bool next(Record& record);

  /// No more bytes will come: what is left over counts as damage.
  void finish();

  uint64_t damaged_records() const { return damaged_records_; }

 private:
  void read_file_header();
  void skip_damaged(size_t count);

  std::string source_name_;
  std::string buffer_;
  size_t used_ = 0;
  bool started_ = false;
  bool in_damage_ = false;
  uint64_t damaged_records_ = 0;
};

/// Streams the records of a file.
class RecordingReader {
 public:
  explicit RecordingReader(const std::string& path) : file_(path), parser_(path), buffer_(1 << 16) {}

  /// False at the end. The payload is valid until the next call.
  bool next(Record& record);

  /// The share of the file that has been read, from 0 to 1.
  double progress() const { return file_.progress(); }

  uint64_t damaged_records() const { return parser_.damaged_records(); }

 private:
  CaptureFile file_;
  RecordingParser parser_;
  std::vector<char> buffer_;
};

}  // namespace rftrack
