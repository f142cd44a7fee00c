#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "input/logs/text_line.h"
#include "input/row.h"

namespace rftrack {

/// Turns the lines of one text format into rows, and dates them.
class TextRows {
 public:
  virtual ~TextRows() = default;

  /// Takes a line that fits the format and has the log's width.
  virtual void add(std::span<const double> numbers) = 0;

  virtual void finish() {}

  /// Lines that fitted the format, but not the lines around them.
  virtual uint64_t skipped() const { return 0; }
};

/// `first_lines` are samples of one width. Throws an Error that names `source_name` if they are past the
/// limits, or cannot be read with this site.
std::unique_ptr<TextRows> make_text_rows(TextFormat format,
                                         const std::vector<std::vector<double>>& first_lines,
                                         const Site& site, const std::string& source_name, RowHandler on_row);

}  // namespace rftrack
