#include "input/capture.h"

#include <algorithm>

#include "base/error.h"
#include "input/capture_file.h"
#include "input/frames/stream_decoder.h"
#include "input/logs/text_log.h"
#include "input/recording.h"

namespace rftrack {
namespace {

constexpr size_t kChunkBytes = 1 << 16;
constexpr uint64_t kMaxUnrecognisedBytes = 16 << 20;  // Room for the first lines of the widest link matrix.

/// As zip and spreadsheets' own formats, xz, bzip2, zstd, 7z and gzip within gzip are.
bool is_packed(std::string_view bytes) {
  constexpr std::string_view kMarks[] = {"PK\3\4",           "\3757zXZ",   "BZh9",
                                         "\x28\xB5\x2F\xFD", "7z\xBC\xAF", "\x1F\x8B"};
  return std::ranges::any_of(kMarks, [bytes](std::string_view mark) { return bytes.starts_with(mark); });
}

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
      packed = is_packed(held);
      if (starts_recording(held)) {
        recording = std::make_unique<RecordingParser>(source_name);
        text.reset();
      }
    }
    decode(held);
    held.clear();
  }

  void check_match() const {
    if (!stream && text->is_mostly_misfits()) fail_unrecognised();
    if (const std::string fault = stream ? "" : text->fault(); !fault.empty())
      throw Error("{} cannot be read as a link log: {}", source_name, fault);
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
    const std::string cause = packed ? "it is an archive or a workbook; unpack it, or save it as CSV"
                              : text ? text->describe_misfits()
                                     : "it has no whole frame";
    throw Error(
        "{} is not a capture in a known format: {}. A link log has a header such as t,tx,rx,channel,rss and "
        "then "
        "lines such as 12.503,3,1,15,-61; if it has no header, name its columns, as in --columns "
        "rx,tx,rss,-,channel. The other formats are a base station's frames, a recording, a packet log, a "
        "link "
        "matrix, node rows and a gateway log, of up to {} nodes",
        source_name, cause, kMaxNodes);
  }

  std::string source_name;
  std::unique_ptr<StreamDecoder> stream;
  std::unique_ptr<TextLog> text;
  std::unique_ptr<RecordingParser> recording;
  std::string held;  ///< The unfinished block, while the format is undecided.
  bool packed = false;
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
  CaptureFile file(path);
  CaptureDecoder decoder(site, path == "-" ? "standard input" : path, on_column);
  std::vector<char> buffer(kChunkBytes);
  for (std::string_view chunk = file.read(buffer); !chunk.empty(); chunk = file.read(buffer)) {
    decoder.feed(chunk);
    progress(file.progress());
  }
  InputSummary summary = decoder.finish();
  if (file.is_cut_off())
    summary.remarks.emplace_back("its gzipped data is cut off, so its end may be missing");
  return summary;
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
