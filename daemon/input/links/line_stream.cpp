#include "input/links/line_stream.h"

#include <fmt/core.h>

#include <algorithm>

namespace rftrack {
namespace {

/// The splitter guesses an encoding from the first four bytes, which on a serial line may be noise.
constexpr std::string_view kPrimer = "\n\n\n\n";
constexpr uint64_t kMaxChatterLines = 100;  // A microcontroller says a good deal as it boots.
constexpr size_t kShownBytes = 100;

}  // namespace

LineStream::LineStream(const Site& site, ColumnHandler on_column) : log_(site, std::move(on_column)) {
  start_splitting();
}

void LineStream::start_splitting() {
  splitter_ = {};
  splitter_.feed(kPrimer, [](std::string_view, uint64_t) {});
  used_lines_ = misfit_lines_ = 0;
}

void LineStream::set_site(const Site& site) {
  log_.set_site(site);
  misfit_lines_ = 0;
}

void LineStream::feed(std::string_view bytes, double arrival_s) {
  arrival_s_ = arrival_s;
  splitter_.feed(bytes, [this](std::string_view line, uint64_t number) { on_line(line, number); });
}

void LineStream::finish() {
  log_.flush();
}

void LineStream::interrupt() {
  log_.flush();
  start_splitting();
}

void LineStream::on_line(std::string_view line, uint64_t number) {
  if (number == kPrimer.size() + 1) return log_.add_first(line, arrival_s_);
  const LinkLog::Use use = log_.add(line, arrival_s_);
  if (use == LinkLog::Use::kMeasurement) ++used_lines_;
  if (use != LinkLog::Use::kMisfit) return;
  ++skipped_lines_;
  if (!is_utf8(line) || std::ranges::any_of(line, [](uint8_t byte) { return byte < '\t'; })) return;
  // One example is enough, and a message that keeps changing would fill the log.
  if (++misfit_lines_ > kMaxChatterLines) return;
  last_misfit_ = line.substr(0, kShownBytes);
  misfit_cause_ = log_.misfit();
}

std::string LineStream::problem() const {
  if (misfit_lines_ >= kMaxChatterLines && misfit_lines_ > used_lines_) {
    return fmt::format(
        "the device sends lines such as {}{}; let it send JSON or repeat a header such as t,tx,rx,rss, or "
        "name the "
        "columns in network.columns or with --columns",
        quote_text(last_misfit_),
        misfit_cause_.empty() ? ", whose columns are not known" : ": " + misfit_cause_);
  }
  const std::string fault = log_.fault();
  return fault.empty() ? log_.mismatch() : "the stream of link lines is faulty: " + fault;
}

InputSummary LineStream::summary() const {
  InputSummary summary = log_.summary();
  summary.skipped_lines = skipped_lines_;
  return summary;
}

}  // namespace rftrack
