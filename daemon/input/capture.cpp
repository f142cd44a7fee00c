#include "input/capture.h"

#include <algorithm>

#include "base/error.h"
#include "base/files.h"
#include "input/frames/stream_decoder.h"
#include "input/logs/text_log.h"
#include "input/recording.h"

namespace rftrack {
namespace {

constexpr size_t kChunkBytes = 1 << 16;
constexpr uint64_t kMaxUnrecognisedBytes = 16 << 20;  // Room for the first lines of the widest link matrix.

}  // namespace

/// Frames and text are both tried until one of them is found, and the other is then dropped.
struct CaptureDecoder::Parts {
  void decode(std::string_view bytes) {
    if (recording) return decode_recording(bytes);
    if (stream) stream->feed(bytes);
    if (text && stream && stream->frames() > 0) text.reset();
    if (text) text->feed(bytes);
    if (text && text->recognised()) stream.reset();
  }

  void decode_recording(std::string_view bytes) {
    recording->feed(bytes);
    for (Record record; recording->next(record);) {
      if (record.kind == RecordKind::kBytes) stream->feed(record.payload, record.arrival_s());
      if (record.kind == RecordKind::kBreak) stream->interrupt();
    }
  }

  bool undecided() const { return stream && text; }

  void decode_held() {
    if (size_bytes == held.size()) {
      gzipped = held.starts_with("\x1F\x8B");
      if (starts_recording(held)) {
        recording = std::make_unique<RecordingParser>(source_name);
        text.reset();
      }
    }
    decode(held);
    held.clear();
  }

  void check_match() const {
    const std::string mismatch = !stream ? text->mismatch() : stream->frames() > 0 ? stream->problem() : "";
    if (!mismatch.empty()) throw Error("{} does not match its site: {}", source_name, mismatch);
  }

  [[noreturn]] void fail_unrecognised() const {
    if (const std::string problem = stream ? stream->problem() : ""; !problem.empty()) {
      throw Error("{}: {}", source_name, problem);
    }
    if (recording || (stream && stream->summary().base_station)) {
      throw Error("{} holds no measurements; check that the nodes have power, and record again", source_name);
    }
    throw Error(
        "{} is not a capture in a known format; expected a base station's frames, a recording, a packet log, "
        "a link matrix, node rows or a gateway log, of up to {} nodes{}",
        source_name, kMaxNodes, gzipped ? "; unpack it first with gunzip" : "");
  }

  std::string source_name;
  std::unique_ptr<StreamDecoder> stream;
  std::unique_ptr<TextLog> text;
  std::unique_ptr<RecordingParser> recording;
  std::string held;  ///< The unfinished block, while the format is undecided.
  bool gzipped = false;
  uint64_t size_bytes = 0;
};

CaptureDecoder::CaptureDecoder(const Site& site, const std::string& source_name,
                               const std::function<void(const Column&)>& on_column)
    : parts_(std::make_unique<Parts>()) {
  parts_->source_name = source_name;
  parts_->stream = std::make_unique<StreamDecoder>(site, on_column);
  parts_->text = std::make_unique<TextLog>(site, source_name, on_column);
}

CaptureDecoder::~CaptureDecoder() = default;

void CaptureDecoder::feed(std::string_view bytes) {
  Parts& parts = *parts_;
  // Decisions fall at fixed places in the file, so that they do not depend on how it is read.
  constexpr size_t kBlockBytes = 1 << 12;
  while (!bytes.empty()) {
    const std::string_view piece = bytes.substr(0, kBlockBytes - parts.size_bytes % kBlockBytes);
    bytes.remove_prefix(piece.size());
    parts.size_bytes += piece.size();
    if (!parts.undecided()) {
      parts.decode(piece);
    } else if ((parts.held += piece).size() == kBlockBytes) {
      parts.decode_held();
    }
    if (parts.size_bytes % kChunkBytes != 0) continue;
    parts.check_match();
    if (parts.undecided() && parts.size_bytes >= kMaxUnrecognisedBytes) parts.fail_unrecognised();
  }
}

InputSummary CaptureDecoder::finish() {
  Parts& parts = *parts_;
  if (parts.size_bytes == 0) throw Error("{} is empty; give a capture that holds data", parts.source_name);
  parts.decode_held();
  if (parts.stream) parts.stream->finish();
  if (parts.text && (!parts.stream || parts.stream->frames() == 0)) {
    parts.text->finish();
    if (parts.text->recognised()) parts.stream.reset();
  }
  InputSummary summary = parts.stream ? parts.stream->summary() : parts.text->summary();
  if (summary.records == 0) parts.fail_unrecognised();
  parts.check_match();
  if (parts.recording) {
    parts.recording->finish();
    summary.recording = true;
    summary.damaged_records = parts.recording->damaged_records();
  }
  return summary;
}

InputSummary read_capture(const std::string& path, const Site& site,
                          const std::function<void(const Column&)>& on_column, const Progress& progress) {
  InputFile file(path);
  CaptureDecoder decoder(site, path == "-" ? "standard input" : path, on_column);
  const auto size_bytes = static_cast<double>(file.size_bytes().value_or(0));
  double read_bytes = 0;
  std::vector<char> buffer(kChunkBytes);
  for (std::string_view chunk = file.read(buffer); !chunk.empty(); chunk = file.read(buffer)) {
    decoder.feed(chunk);
    read_bytes += static_cast<double>(chunk.size());
    progress(size_bytes > 0 ? std::min(1.0, read_bytes / size_bytes) : 0);
  }
  return decoder.finish();
}

std::vector<Column> read_columns(const std::string& path, const Site& site, InputSummary* summary,
                                 const Progress& progress) {
  std::vector<Column> columns;
  InputSummary read = read_capture(
      path, site, [&](const Column& c) { columns.push_back(c); }, progress);
  if (summary != nullptr) *summary = std::move(read);
  return columns;
}

}  // namespace rftrack
