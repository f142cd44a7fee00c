#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "input/links/time_stamp.h"
#include "site/link_columns.h"

namespace rftrack {

/// One measurement, as its line gives it.
struct LinkLine {
  std::string_view tx;
  std::string_view rx;
  std::optional<float> rss_dbm;  ///< None if it was not heard.
  std::optional<int> channel;    ///< In the log's own numbering.
  bool has_time_column = false;
  std::optional<TimeStamp> time;  ///< None if there is no such column, or it cannot be read.
};

/// Reads link lines: separated fields under a header, JSON objects, or NAME=VALUE pairs.
/// It allocates nothing for a line that holds a measurement.
class LinkLineParser {
 public:
  enum class Kind { kMeasurement, kHeader, kBlank, kMisfit };

  /// The columns of lines that no header comes before. `list` is empty, or valid for `parse_column_list`.
  void assume_columns(const std::string& list);

  /// The texts in `measurement` are valid as long as `line` is, and until the next call.
  Kind parse(std::string_view line, LinkLine& measurement);

  /// Why the newest line was a misfit, as in "its RSS is ...". Empty if nothing says that it is a link line.
  const std::string& misfit() const { return misfit_; }

  /// Those of the newest measurement.
  const LinkColumns& columns() const { return used_columns_; }

 private:
  using Fields = std::array<std::string_view, LinkColumns::kOther + 1>;

  bool read_separated(std::string_view line, const LinkColumns& columns, LinkLine& measurement);
  bool read_named(std::string_view line, LinkLine& measurement);
  bool read_header(std::string_view line);
  bool read_fields(const Fields& fields, const LinkColumns& columns, LinkLine& measurement);

  std::optional<LinkColumns> assumed_;
  std::optional<LinkColumns> header_;
  LinkColumns used_columns_;
  char separator_ = ',';
  std::array<std::string, 2> unescaped_;  ///< The names of sender and receiver, where JSON has escaped them.
  std::string misfit_;
};

}  // namespace rftrack
