#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace rftrack {

enum class TextFormat { kPacketLog, kLinkMatrix, kNodeRows, kGatewayLog };

/// Reads the numbers of a log line, whatever separates or encloses them, and after a gateway's prefix.
/// False if the line holds anything else.
bool read_numbers(std::string_view line, std::vector<double>& numbers);

/// Whether every field is in range for a line of this format.
bool fits_format(TextFormat format, std::span<const double> numbers);

std::optional<TextFormat> guess_format(std::span<const double> numbers);

/// The RSS fields of a line that fits its format.
std::span<const double> rss_fields(TextFormat format, std::span<const double> numbers);

}  // namespace rftrack
