#pragma once

#include "base/text.h"
#include "input/column_builder.h"
#include "input/links/link_log.h"
#include "input/logs/text_rows.h"

namespace rftrack {

/// A text log's bytes in, columns out. A link log shows itself by the names of its columns. For the other
/// formats the first lines vote, so chatter before them is harmless. Either way, most lines must fit.
class TextLog {
 public:
  TextLog(const Site& site, std::string source_name, const ColumnHandler& on_column);

  /// Throws Error if the log is past the limits, or is a link matrix that does not fit the site.
  void feed(std::string_view bytes);
  void finish();

  bool recognised() const { return rows_ != nullptr || is_link_log_; }

  /// Whether the lines that do not fit its format are too many to be damage or chatter.
  bool is_mostly_misfits() const;

  /// Shows the first line, and why it or a later one is no link line if that is known.
  std::string describe_misfits() const;

  /// Why it cannot be used with any site, and how it disagrees with this one. Empty if all is well.
  std::string fault() const { return is_link_log_ ? links_.fault() : ""; }
  std::string mismatch() const { return is_link_log_ ? links_.mismatch() : builder_.mismatch(); }

  InputSummary summary() const;

 private:
  struct Ballot {
    TextFormat format;
    std::vector<double> numbers;
    uint64_t line_number;
    uint64_t skipped_before;
  };

  void on_line(std::string_view line, uint64_t number);
  bool take_link_line(std::string_view line, uint64_t number);
  void count_votes(bool at_end);
  bool fits(std::span<const double> numbers) const;
  void use(std::span<const double> numbers, uint64_t line_number);
  void skip(uint64_t line_number);

  Site site_;
  std::string source_name_;
  LineSplitter splitter_;
  bool finished_ = false;

  LinkLog links_;
  bool is_link_log_ = false;

  ColumnBuilder builder_;
  std::vector<double> numbers_;
  std::vector<Ballot> ballots_;
  TextFormat format_ = TextFormat::kPacketLog;
  size_t width_ = 0;
  std::unique_ptr<TextRows> rows_;

  uint64_t used_lines_ = 0;
  uint64_t skipped_lines_ = 0;
  uint64_t skipped_at_start_ = 0;  ///< Before the first line that was used.
  uint64_t first_skipped_line_ = 0;
  uint64_t skipped_values_ = 0;
  std::string first_line_;
  std::string first_link_misfit_;
};

}  // namespace rftrack
