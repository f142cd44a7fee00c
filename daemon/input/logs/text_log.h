#pragma once

#include "base/text.h"
#include "input/column_builder.h"
#include "input/logs/text_rows.h"

namespace rftrack {

/// A text log's bytes in, columns out. The first lines vote on the format, so chatter before them is
/// harmless.
class TextLog {
 public:
  TextLog(const Site& site, std::string source_name, ColumnHandler on_column);

  /// Throws Error if the log is past the limits, or is a link matrix that does not fit the site.
  void feed(std::string_view bytes);
  void finish();

  bool recognised() const { return rows_ != nullptr; }
  std::string mismatch() const { return builder_.mismatch(); }
  InputSummary summary() const;

 private:
  struct Ballot {
    TextFormat format;
    std::vector<double> numbers;
    uint64_t line_number;
  };

  void on_line(std::string_view line, uint64_t number);
  void count_votes(bool at_end);
  void use(std::span<const double> numbers, uint64_t line_number);
  void skip(uint64_t line_number);

  Site site_;
  std::string source_name_;
  ColumnBuilder builder_;
  LineSplitter splitter_;
  std::vector<double> numbers_;
  std::vector<Ballot> ballots_;
  TextFormat format_ = TextFormat::kPacketLog;
  size_t width_ = 0;
  std::unique_ptr<TextRows> rows_;
  uint64_t skipped_lines_ = 0;
  uint64_t first_skipped_line_ = 0;
};

}  // namespace rftrack
