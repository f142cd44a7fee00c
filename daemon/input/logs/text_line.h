#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace rftrack {

enum class TextFormat { kPacketLog, kLinkMatrix, kNodeRows, kGatewayLog };

enum class EmptyFields { kPassOver, kKeep };

/// Reads the numbers of a log line, whatever separates or encloses them, and after a gateway's prefix. A
/// field that is no number is NaN. A node row that starts with its time of day is put in the usual order.
/// False if the line is plainly something else.
bool read_numbers(std::string_view line, std::vector<double>& numbers,
                  EmptyFields empty_fields = EmptyFields::kPassOver);

/// Whether every field is in range for a line of this format, but for a few of its RSS values.
bool fits_format(TextFormat format, std::span<const double> numbers);

/// Whether lines that each fit the format could also be of one log.
bool fit_together(TextFormat format, const std::vector<std::vector<double>>& lines);

std::optional<TextFormat> guess_format(std::span<const double> numbers);

/// The RSS fields of a line that fits its format.
std::span<const double> rss_fields(TextFormat format, std::span<const double> numbers);

/// In whole dBm. kNotHeard stands in for a value that no radio would report.
int8_t rss_of(double field);

/// How many such values a line has, other than in its node's own place.
size_t count_bad_rss(TextFormat format, std::span<const double> numbers);

}  // namespace rftrack
