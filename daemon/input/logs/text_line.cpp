#include "input/logs/text_line.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "input/frames/frame.h"
#include "input/links/time_stamp.h"
#include "input/plausible_rss.h"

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

bool is_within(double value, double min, double max) {
  return value >= min && value <= max;
}

bool is_bad_rss(double field) {
  return field != kNotHeard && !is_within(field, kWeakestDongleRssDbm, kStrongestRssDbm);
}

/// Where a line's own node stands among its RSS fields. A link matrix has no such place.
double own_place(TextFormat format, std::span<const double> numbers) {
  switch (format) {
    case TextFormat::kPacketLog:
      return numbers[1] - 1;
    case TextFormat::kNodeRows:
      return numbers[0];
    case TextFormat::kGatewayLog:
      return numbers[3] - 1;
    default:
      return -1;
  }
}

void read_fields(std::string_view line, std::vector<double>& numbers, EmptyFields empty_fields) {
  const bool comma_separates = !has_decimal_commas(line);
  const auto ends_field = [&](char c) { return is_separator(c) || (c == ',' && comma_separates); };
  bool has_value = true;  // Since the last separator that is not mere padding.
  for (size_t at = 0; at < line.size(); ++at) {
    const size_t start = at;
    while (at < line.size() && !ends_field(line[at])) ++at;
    if (const std::string_view field = line.substr(start, at - start); !field.empty()) {
      const std::optional<double> number = read_number(field);
      if (number || !trim(field).empty()) {
        numbers.push_back(number.value_or(NAN));
        has_value = true;
      }
    }
    if (empty_fields == EmptyFields::kPassOver || at == line.size()) continue;
    if (std::string_view(",;|\t").find(line[at]) != std::string_view::npos &&
        !std::exchange(has_value, false))
      numbers.push_back(NAN);
  }
}

/// `time of day, perhaps a tag, node from 0, N RSS`. Only the 0 in the node's own place shows what it is.
bool read_clocked_row(std::string_view line, std::vector<double>& numbers, EmptyFields empty_fields) {
  line = trim(line);
  const size_t end = std::min(line.find_first_of(" \t,;|"), line.size());
  const std::optional<TimeStamp> time = parse_time_stamp(line.substr(0, end));
  if (!time || time->wrap_s != 86'400 || time->value < 0) return false;
  read_fields(line.substr(end), numbers, empty_fields);
  if (!numbers.empty() && std::isnan(numbers.front())) numbers.erase(numbers.begin());
  if (numbers.empty() || !is_whole(numbers[0], 0, static_cast<double>(numbers.size()) - 2) ||
      numbers[1 + static_cast<size_t>(numbers[0])] != 0) {
    return false;
  }
  const double minutes = std::floor(time->value / 60);
  numbers.insert(numbers.end(),
                 {std::floor(minutes / 60), std::fmod(minutes, 60), time->value - 60 * minutes});
  return true;
}

}  // namespace

bool read_numbers(std::string_view line, std::vector<double>& numbers, EmptyFields empty_fields) {
  numbers.clear();
  const size_t colon = line.rfind(':');
  const bool has_colon = colon != std::string_view::npos;
  // A gateway's prefix ends in "alarm: 0,".
  if (has_colon && (colon < 5 || lower_case(line.substr(colon - 5, 5)) != "alarm"))
    return read_clocked_row(line, numbers, empty_fields);
  read_fields(has_colon ? line.substr(colon + 1) : line, numbers, empty_fields);
  if (has_colon && !numbers.empty()) numbers.erase(numbers.begin());
  return true;
}

int8_t rss_of(double field) {
  return is_bad_rss(field) ? kNotHeard : static_cast<int8_t>(std::lrint(field));
}

size_t count_bad_rss(TextFormat format, std::span<const double> numbers) {
  const std::span<const double> rss = rss_fields(format, numbers);
  const double own = own_place(format, numbers);
  return std::ranges::count_if(rss, is_bad_rss) -
         (own >= 0 && is_bad_rss(rss[static_cast<size_t>(own)]) ? 1 : 0);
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
  switch (format) {
    case TextFormat::kPacketLog:
      // Some loggers print the counter as a signed number, and some let it run past 16 bits.
      if (!is_whole(numbers[0], -0x8000, 2e9) || !is_whole(numbers[1], 1, count) ||
          !is_whole(tail[0], kFirstChannel, kFirstChannel + kMaxChannels - 1)) {
        return false;
      }
      break;
    case TextFormat::kNodeRows:
      if (!is_whole(numbers[0], 0, count - 1) || !is_whole(tail[0], 0, 24) || !is_whole(tail[1], 0, 59) ||
          !is_within(tail[2], 0, 61)) {
        return false;
      }
      break;
    case TextFormat::kGatewayLog:
      if (numbers[1] != count || !is_whole(numbers[2], 0, kMaxChannels - 1) ||
          !is_whole(numbers[3], 1, count) || !is_within(tail[1], 0, 1e11)) {
        return false;
      }
      break;
    case TextFormat::kLinkMatrix:
      if (rss.size() % 2 != 0 || !is_within(tail[0], 0, 1e14)) return false;
      break;
  }
  if (4 * count_bad_rss(format, numbers) > rss.size()) return false;
  // A link matrix has no other fields to know it by.
  const size_t likely =
      std::ranges::count_if(rss, [](double field) { return field < 0 || field == kNotHeard; });
  return format != TextFormat::kLinkMatrix || 2 * likely > rss.size();
}

bool fit_together(TextFormat format, const std::vector<std::vector<double>>& lines) {
  size_t negative = 0, other = 0;
  bool has_two_nodes = false;
  for (const std::vector<double>& line : lines) {
    const std::span<const double> rss = rss_fields(format, line);
    const double own = own_place(format, line);
    has_two_nodes = has_two_nodes || own != own_place(format, lines.front());
    for (size_t place = 0; place < rss.size(); ++place) {
      if (static_cast<double>(place) != own && rss[place] != kNotHeard) ++(rss[place] < 0 ? negative : other);
    }
  }
  // A single node's reports are a log only if it has heard others.
  const bool is_network = has_two_nodes || format == TextFormat::kLinkMatrix || lines.size() < 3 ||
                          (negative > 0 && rss_fields(format, lines.front()).size() > 2);
  return is_network && other <= negative;
}

std::optional<TextFormat> guess_format(std::span<const double> numbers) {
  for (const TextFormat format :
       {TextFormat::kGatewayLog, TextFormat::kPacketLog, TextFormat::kNodeRows, TextFormat::kLinkMatrix}) {
    if (fits_format(format, numbers)) return format;
  }
  return std::nullopt;
}

}  // namespace rftrack
