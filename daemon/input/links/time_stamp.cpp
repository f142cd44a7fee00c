#include "input/links/time_stamp.h"

#include <array>
#include <chrono>
#include <cmath>

#include "base/text.h"

namespace rftrack {
namespace {

constexpr double kHourS = 3600;
constexpr double kDayS = 24 * kHourS;

// Each of these takes what it reads off the front of `text`.

bool take_one_of(std::string_view& text, std::string_view letters) {
  const bool found = !text.empty() && letters.find(text.front()) != std::string_view::npos;
  if (found) text.remove_prefix(1);
  return found;
}

/// -1 if there is no digit.
int take_number(std::string_view& text, int max_digits) {
  int value = -1;
  for (; max_digits > 0 && !text.empty() && text.front() >= '0' && text.front() <= '9'; --max_digits) {
    value = 10 * std::max(value, 0) + (text.front() - '0');
    text.remove_prefix(1);
  }
  return value;
}

double take_fraction(std::string_view& text) {
  double fraction = 0;
  double weight = 1;
  for (int digit = take_number(text, 1); digit >= 0; digit = take_number(text, 1))
    fraction += digit * (weight /= 10);
  return fraction;
}

std::optional<std::array<int, 3>> take_date(std::string_view& text) {
  std::string_view rest = text;
  std::array<int, 3> parts{};
  for (int part = 0; part < 3; ++part) {
    if ((part > 0 && !take_one_of(rest, "-/.")) || (parts[part] = take_number(rest, 4)) < 0)
      return std::nullopt;
  }
  text = rest;
  return parts;
}

std::optional<TimeStamp> take_clock(std::string_view& text) {
  int hour = take_number(text, 2);
  const int minute = take_one_of(text, ":") ? take_number(text, 2) : -1;
  if (hour < 0 || minute < 0 || minute > 59) return std::nullopt;
  // A spreadsheet shows a time with a fraction as minutes and seconds.
  if (take_one_of(text, ".,")) return TimeStamp{60 * hour + minute + take_fraction(text), 1, kHourS};
  const int second = take_one_of(text, ":") ? take_number(text, 2) : -1;
  if (second < 0 || second > 60) return std::nullopt;
  const double fraction = take_one_of(text, ".,")  ? take_fraction(text)
                          : take_one_of(text, ":") ? std::max(0, take_number(text, 3)) / 1e3
                                                   : 0;
  text = trim(text);
  if (text.size() == 2 && (text[1] == 'M' || text[1] == 'm')) {
    const bool afternoon = take_one_of(text, "Pp");
    if (!afternoon && !take_one_of(text, "Aa")) return std::nullopt;
    hour = hour % 12 + (afternoon ? 12 : 0);
    text = {};
  }
  return TimeStamp{kHourS * hour + 60 * minute + second + fraction, 1, kDayS};
}

double take_zone_s(std::string_view& text) {
  if (text == "Z" || text == "z" || text == "UTC" || text == "GMT") text = {};
  const int sign = text.size() < 3 ? 0 : take_one_of(text, "+") ? 1 : take_one_of(text, "-") ? -1 : 0;
  if (sign == 0) return 0;
  const int hours = take_number(text, 2);
  take_one_of(text, ":");
  return sign * (kHourS * hours + 60 * std::max(0, take_number(text, 2)));
}

}  // namespace

std::optional<TimeStamp> parse_time_stamp(std::string_view text) {
  constexpr double kMaxNumber = 1e20;
  if (text.find(':') == std::string_view::npos) {
    const std::optional<double> number = parse_number(text, true);
    return number && std::abs(*number) < kMaxNumber ? std::optional(TimeStamp{*number}) : std::nullopt;
  }
  if (text.ends_with(']') && take_one_of(text, "[")) text.remove_suffix(1);
  const auto date = take_date(text);
  while (date && take_one_of(text, "Tt _,")) continue;
  std::optional<TimeStamp> stamp = take_clock(text);
  if (!stamp) return std::nullopt;
  stamp->value -= take_zone_s(text);
  if (!text.empty()) return std::nullopt;
  if (!date || (*date)[0] < 1000 || stamp->wrap_s != kDayS) return stamp;

  using namespace std::chrono;
  const year_month_day calendar_day = year((*date)[0]) / std::min((*date)[1], 13) / std::min((*date)[2], 32);
  if (!calendar_day.ok()) return std::nullopt;
  return TimeStamp{stamp->value + kDayS * sys_days(calendar_day).time_since_epoch().count(), 1};
}

bool is_date(std::string_view text) {
  return take_date(text) && text.empty();
}

}  // namespace rftrack
