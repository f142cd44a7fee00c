#include "input/logs/text_line.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "input/frames/frame.h"

namespace rftrack {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool is_separator(char letter) {
  switch (letter) {
    case ' ':
    case '\t':
    case ';':
    case '|':
    case '"':
    case '(':
    case ')':
    case '[':
    case ']':
      return true;
    default:
      return false;
  }
}

/// Commas are decimal marks where each stands alone between digits, and something else separates the fields.
bool has_decimal_commas(std::string_view line) {
  bool in_fraction = false;
  bool any = false;
  for (size_t at = 0; at < line.size(); ++at) {
    if (is_separator(line[at])) in_fraction = false;
    if (line[at] != ',') continue;
    if (in_fraction || at == 0 || at + 1 == line.size()) return false;
    if (!is_digit(line[at - 1]) || !is_digit(line[at + 1])) return false;
    any = in_fraction = true;
  }
  return any;
}

/// Most fields are small whole numbers, and this is several times faster than the general parser.
std::optional<double> read_number(std::string_view field) {
  const std::string_view digits = field.substr(field[0] == '-' ? 1 : 0);
  if (digits.empty() || digits.size() > 9 || !std::all_of(digits.begin(), digits.end(), is_digit)) {
    return parse_number(field, true);
  }
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return field[0] == '-' ? -value : value;
}

bool is_whole(double value, double min, double max) {
  return value >= min && value <= max && value == static_cast<int>(value);
}

struct Margins {
  size_t before;
  size_t after;
};

/// How many fields stand before and after the RSS.
Margins margins_of(TextFormat format) {
  constexpr Margins kMargins[] = {{2, 1}, {0, 1}, {1, 3}, {7, 2}};
  return kMargins[static_cast<int>(format)];
}

}  // namespace

bool read_numbers(std::string_view line, std::vector<double>& numbers) {
  numbers.clear();
  // A gateway's prefix ends in "alarm: 0,".
  bool after_prefix = false;
  if (const size_t colon = line.rfind(':'); colon != std::string_view::npos) {
    if (colon < 5 || lower_case(line.substr(colon - 5, 5)) != "alarm") return false;
    line.remove_prefix(colon + 1);
    after_prefix = true;
  }
  const bool comma_separates = !has_decimal_commas(line);
  const auto ends_field = [&](char c) { return is_separator(c) || (c == ',' && comma_separates); };
  for (size_t at = 0; at < line.size(); ++at) {
    const size_t start = at;
    while (at < line.size() && !ends_field(line[at])) ++at;
    if (at == start || std::exchange(after_prefix, false)) continue;
    const std::string_view field = line.substr(start, at - start);
    if (const std::optional<double> number = read_number(field)) {
      numbers.push_back(*number);
    } else if (!trim(field).empty()) {
      return false;
    }
  }
  return true;
}

std::span<const double> rss_fields(TextFormat format, std::span<const double> numbers) {
  const auto [before, after] = margins_of(format);
  return numbers.subspan(before, numbers.size() - before - after);
}

bool fits_format(TextFormat format, std::span<const double> numbers) {
  const auto [before, after] = margins_of(format);
  if (numbers.size() < before + 2 + after) return false;
  const std::span<const double> rss = rss_fields(format, numbers);
  const auto count = static_cast<double>(rss.size());
  const std::span<const double> tail = numbers.last(after);
  double own_place = -1;
  switch (format) {
    case TextFormat::kPacketLog:
      // Some loggers print the counter as a signed number, and some let it run past 16 bits.
      if (!is_whole(numbers[0], -0x8000, 2e9) || !is_whole(numbers[1], 1, count) ||
          !is_whole(tail[0], kFirstChannel, kFirstChannel + kMaxChannels - 1)) {
        return false;
      }
      own_place = numbers[1] - 1;
      break;
    case TextFormat::kNodeRows:
      if (!is_whole(numbers[0], 0, count - 1) || !is_whole(tail[0], 0, 24) || !is_whole(tail[1], 0, 59) ||
          tail[2] < 0 || tail[2] >= 61) {
        return false;
      }
      own_place = numbers[0];
      break;
    case TextFormat::kGatewayLog:
      if (numbers[1] != count || !is_whole(numbers[2], 0, kMaxChannels - 1) ||
          !is_whole(numbers[3], 1, count) || tail[1] < 0 || tail[1] > 1e11) {
        return false;
      }
      own_place = numbers[3] - 1;
      break;
    case TextFormat::kLinkMatrix:
      if (rss.size() % 2 != 0 || tail[0] < 0 || tail[0] > 1e14) return false;
      break;
  }
  size_t likely = 0;
  for (size_t place = 0; place < rss.size(); ++place) {
    if (static_cast<double>(place) != own_place && !is_whole(rss[place], -128, kNotHeard)) return false;
    if (rss[place] < 0 || rss[place] == kNotHeard) ++likely;
  }
  // A link matrix has no other fields to know it by.
  return format != TextFormat::kLinkMatrix || 2 * likely > rss.size();
}

std::optional<TextFormat> guess_format(std::span<const double> numbers) {
  for (const TextFormat format :
       {TextFormat::kGatewayLog, TextFormat::kPacketLog, TextFormat::kNodeRows, TextFormat::kLinkMatrix}) {
    if (fits_format(format, numbers)) return format;
  }
  return std::nullopt;
}

}  // namespace rftrack
