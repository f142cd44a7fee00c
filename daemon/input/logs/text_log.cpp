#include "input/logs/text_log.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr size_t kBallots = 16;

const char* format_name(TextFormat format) {
  constexpr const char* kNames[] = {"packet-log", "link-matrix", "node-rows", "gateway-log"};
  return kNames[static_cast<int>(format)];
}

}  // namespace

TextLog::TextLog(const Site& site, std::string source_name, ColumnHandler on_column)
    : site_(site), source_name_(std::move(source_name)), builder_(site, std::move(on_column)) {}

void TextLog::feed(std::string_view bytes) {
  splitter_.feed(bytes, [this](std::string_view line, uint64_t number) { on_line(line, number); });
}

void TextLog::finish() {
  splitter_.finish([this](std::string_view line, uint64_t number) { on_line(line, number); });
  if (!rows_ && !ballots_.empty()) count_votes(true);
  if (rows_) rows_->finish();
  builder_.finish();
}

void TextLog::on_line(std::string_view line, uint64_t number) {
  if (!read_numbers(line, numbers_)) return skip(number);
  if (numbers_.empty()) return;  // A spreadsheet's blank row.
  if (rows_) return use(numbers_, number);
  const std::optional<TextFormat> format = guess_format(numbers_);
  if (!format) return skip(number);
  ballots_.push_back({*format, numbers_, number});
  if (ballots_.size() == kBallots) count_votes(false);
}

void TextLog::count_votes(bool at_end) {
  const auto agrees = [this](const Ballot& b) { return b.format == format_ && b.numbers.size() == width_; };
  for (const Ballot& candidate : ballots_) {
    format_ = candidate.format;
    width_ = candidate.numbers.size();
    const size_t votes = std::count_if(ballots_.begin(), ballots_.end(), agrees);
    // One line that fits by chance does not make a capture of some other file.
    if (2 * votes < ballots_.size() || (at_end && votes < 3 && votes < skipped_lines_)) continue;

    std::vector<std::vector<double>> samples;
    for (const Ballot& ballot : ballots_) {
      if (agrees(ballot)) samples.push_back(ballot.numbers);
    }
    rows_ = make_text_rows(format_, samples, site_, source_name_, [this](const Row& r) { builder_.add(r); });
    if (format_ == TextFormat::kNodeRows && site_.network.channels.empty()) {
      builder_.assume_channels({kFirstChannel});
    }
    for (const Ballot& ballot : std::exchange(ballots_, {})) use(ballot.numbers, ballot.line_number);
    return;
  }
  skip(ballots_.front().line_number);
  ballots_.erase(ballots_.begin());
}

void TextLog::use(std::span<const double> numbers, uint64_t line_number) {
  if (numbers.size() != width_ || !fits_format(format_, numbers)) return skip(line_number);
  rows_->add(numbers);
}

void TextLog::skip(uint64_t line_number) {
  first_skipped_line_ = skipped_lines_++ == 0 ? line_number : std::min(first_skipped_line_, line_number);
}

InputSummary TextLog::summary() const {
  InputSummary summary = builder_.summary();
  summary.skipped_lines = skipped_lines_;
  summary.first_skipped_line = first_skipped_line_;
  if (rows_) {
    summary.format = format_name(format_);
    summary.skipped_frames += rows_->skipped();
  }
  return summary;
}

}  // namespace rftrack
