#pragma once

#include <optional>
#include <string_view>

namespace rftrack {

/// A time as a log gives it.
struct TimeStamp {
  double value = 0;
  double unit_s = 0;  ///< 0 for a bare number.
  double wrap_s = 0;  ///< A time of day starts again after this long; 0 for a time that never does.
};

/// Reads a number, RFC 3339, or a time of day. Of a date that does not start with its year, whose day and
/// month could be either way round, only the time of day counts. Allocates nothing.
std::optional<TimeStamp> parse_time_stamp(std::string_view text);

/// Whether the text is a date and nothing else.
bool is_date(std::string_view text);

}  // namespace rftrack
