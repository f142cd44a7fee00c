#include "input/logs/text_log.h"

#include <fmt/core.h>

#include <algorithm>

namespace rftrack {
namespace {

constexpr size_t kBallots = 16;
constexpr uint64_t kLinkLinesToRecognise = 8;
constexpr uint64_t kMaxOpeningChatterLines = 100;
/// Before the end of the file, fewer than these may still be outweighed.
constexpr uint64_t kMisfitsToGiveUp = 10'000;

const char* format_name(TextFormat format) {
  constexpr const char* kNames[] = {"packet-log", "link-matrix", "node-rows", "gateway-log"};
  return kNames[static_cast<int>(format)];
}

}  // namespace

TextLog::TextLog(const Site& site, std::string source_name, const ColumnHandler& on_column)
    : site_(site), source_name_(std::move(source_name)), links_(site, on_column), builder_(site, on_column) {}

void TextLog::feed(std::string_view bytes) {
  splitter_.feed(bytes, [this](std::string_view line, uint64_t number) { on_line(line, number); });
}

void TextLog::finish() {
  splitter_.finish([this](std::string_view line, uint64_t number) { on_line(line, number); });
  finished_ = true;
  if (!recognised() && !ballots_.empty()) count_votes(true);
  is_link_log_ = !rows_ && links_.records() > 0;
  if (is_link_log_) links_.flush();
  if (rows_) rows_->finish();
  builder_.finish();
}

void TextLog::on_line(std::string_view line, uint64_t number) {
  if (first_line_.empty()) first_line_ = quote_text(line);
  if (!rows_ && take_link_line(line, number)) return;
  if (is_link_log_) return skip(number);
  const bool is_numbers = read_numbers(line, numbers_);
  if (is_numbers && numbers_.empty()) return;  // A spreadsheet's blank row.
  if (rows_) {
    if (is_numbers && numbers_.size() < width_) read_numbers(line, numbers_, EmptyFields::kKeep);
    return is_numbers ? use(numbers_, number) : skip(number);
  }
  std::optional<TextFormat> format = is_numbers ? guess_format(numbers_) : std::nullopt;
  // An empty field is padding or a missing value, and the lines before it show which.
  if (is_numbers && !ballots_.empty() && numbers_.size() < ballots_.back().numbers.size()) {
    std::vector<double> with_holes;
    read_numbers(line, with_holes, EmptyFields::kKeep);
    if (with_holes.size() == ballots_.back().numbers.size()) format = guess_format(numbers_ = with_holes);
  }
  if (!format) return skip(number);
  ballots_.push_back({*format, numbers_, number, skipped_lines_});
  if (ballots_.size() == kBallots) count_votes(false);
}

bool TextLog::take_link_line(std::string_view line, uint64_t number) {
  const LinkLog::Use use = links_.add(line);
  if (use == LinkLog::Use::kMisfit && first_link_misfit_.empty() && !links_.misfit().empty())
    first_link_misfit_ = fmt::format("line {} is no link line, since {}", number, links_.misfit());
  if (use == LinkLog::Use::kMeasurement) {
    if (used_lines_++ == 0) skipped_at_start_ = skipped_lines_;
    is_link_log_ = links_.records() >= kLinkLinesToRecognise;
  }
  return use != LinkLog::Use::kMisfit;
}

void TextLog::count_votes(bool at_end) {
  const auto agrees = [this](const Ballot& b) { return b.format == format_ && b.numbers.size() == width_; };
  const uint64_t lines = ballots_.size() + skipped_lines_ - ballots_.front().skipped_before;
  for (const Ballot& candidate : ballots_) {
    format_ = candidate.format;
    width_ = candidate.numbers.size();
    const size_t votes = std::count_if(ballots_.begin(), ballots_.end(), agrees);
    // Lines that fit by chance do not make a capture of some other file.
    if (2 * votes < lines || (at_end && votes < 3 && votes < skipped_lines_)) continue;

    std::vector<std::vector<double>> samples;
    for (const Ballot& ballot : ballots_) {
      if (agrees(ballot)) samples.push_back(ballot.numbers);
    }
    if (!fit_together(format_, samples)) continue;
    rows_ = make_text_rows(format_, samples, site_, source_name_, [this](const Row& r) { builder_.add(r); });
    if (format_ == TextFormat::kNodeRows && site_.network.channels.empty()) {
      builder_.assume_channels({kFirstChannel});
    }
    skipped_at_start_ = ballots_.front().skipped_before;
    for (const Ballot& ballot : std::exchange(ballots_, {})) use(ballot.numbers, ballot.line_number);
    return;
  }
  skip(ballots_.front().line_number);
  ballots_.erase(ballots_.begin());
  for (Ballot& ballot : ballots_) ++ballot.skipped_before;
}

bool TextLog::fits(std::span<const double> numbers) const {
  return numbers.size() == width_ && fits_format(format_, numbers);
}

void TextLog::use(std::span<const double> numbers, uint64_t line_number) {
  if (!fits(numbers)) return skip(line_number);
  ++used_lines_;
  skipped_values_ += count_bad_rss(format_, numbers);
  rows_->add(numbers);
}

void TextLog::skip(uint64_t line_number) {
  first_skipped_line_ = skipped_lines_++ == 0 ? line_number : std::min(first_skipped_line_, line_number);
}

bool TextLog::is_mostly_misfits() const {
  const uint64_t misfits = skipped_lines_ - std::min(skipped_at_start_, kMaxOpeningChatterLines);
  return recognised() && misfits > used_lines_ && (finished_ || misfits > kMisfitsToGiveUp + 2 * used_lines_);
}

std::string TextLog::describe_misfits() const {
  if (first_line_.empty()) return "it holds only blanks";
  std::string text = "it starts with " + first_line_;
  if (skipped_lines_ + used_lines_ == 0 && ballots_.empty()) return text + ", and no measurement follows";
  if (recognised()) {
    text += fmt::format(", and only {} of its {} fit a {}", used_lines_,
                        count_of(used_lines_ + skipped_lines_, "line"),
                        is_link_log_ ? "link-log" : format_name(format_));
  }
  return first_link_misfit_.empty() || rows_ ? text : text + "; " + first_link_misfit_;
}

InputSummary TextLog::summary() const {
  InputSummary summary = is_link_log_ ? links_.summary() : builder_.summary();
  summary.skipped_lines = skipped_lines_;
  summary.first_skipped_line = first_skipped_line_;
  summary.skipped_values += skipped_values_;
  if (rows_) {
    summary.format = format_name(format_);
    rows_->describe(summary);
  }
  return summary;
}

}  // namespace rftrack
