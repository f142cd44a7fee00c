#include "input/links/link_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text.h"
#include "input/column.h"
#include "input/plausible_rss.h"

namespace rftrack {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr size_t kMaxHeaderBytes = 1 << 13;
constexpr size_t kMaxNameBytes = 200;  // As in a site file.
constexpr double kMaxChannelNumber = 1e6;
constexpr double kWeakestRssDbm = -127;  // Long-range radios hear far less than ours do.

bool is_blank(char letter) {
  return letter == ' ' || letter == '\t';
}

bool is_same_word(std::string_view text, std::string_view lower) {
  return std::ranges::equal(text, lower, [](char a, char b) { return a == b || a == b - ('a' - 'A'); });
}

std::string_view unquoted(std::string_view field) {
  const auto is_plain = [](char letter) {
    return letter > ' ' && letter != '"' && letter != '\'' && letter < 127;
  };
  if (field.empty() || (is_plain(field.front()) && is_plain(field.back()))) return field;
  field = trim(field);
  const bool quoted = field.size() >= 2 && (field[0] == '"' || field[0] == '\'') && field.back() == field[0];
  return quoted ? trim(field.substr(1, field.size() - 2)) : field;
}

/// Takes the next field off the front of `line`, and says whether more follow.
bool take_field(std::string_view& line, char separator, std::string_view& field) {
  const bool by_blanks = separator == ' ';
  size_t end = 0;
  for (bool in_quotes = false; end < line.size(); ++end) {
    in_quotes ^= line[end] == '"';
    if (in_quotes || !(by_blanks ? is_blank(line[end]) : line[end] == separator)) continue;
    if (!by_blanks) break;
    // "2024-05-01 10:00:00" and "Time (ms)" are one field each.
    const std::string_view next = line.substr(end + 1, 3);
    const bool clock_follows = next.find(':') != kNowhere && is_date(line.substr(0, end));
    if (!clock_follows && !next.starts_with('(') && !next.starts_with('[')) break;
  }
  field = unquoted(line.substr(0, end));
  const bool more = end < line.size();
  line.remove_prefix(more ? end + 1 : end);
  while (by_blanks && !line.empty() && is_blank(line.front())) line.remove_prefix(1);
  return more && !(by_blanks && line.empty());
}

/// Without the brackets of a printed tuple or list, and without padding, which may not be an empty field.
std::string_view bare_row(std::string_view line, char separator) {
  const std::string_view row = trim(line);
  const bool enclosed =
      (row.starts_with('(') && row.ends_with(')')) || (row.starts_with('[') && row.ends_with(']'));
  return enclosed ? trim(row.substr(1, row.size() - 2)) : separator == '\t' ? line : row;
}

/// Takes a key or a value of a JSON object or of NAME=VALUE pairs. A bare one ends at any of `ends`.
std::string_view take_token(std::string_view& text, std::string_view ends) {
  size_t end = 0;
  int depth = 0;
  for (char quote = 0; end < text.size(); ++end) {
    const char letter = text[end];
    if (quote != 0) {
      if (letter == '\\' && end + 1 < text.size()) ++end;
      if (letter == quote) quote = 0;
    } else if (depth == 0 && ends.find(letter) != kNowhere) {
      break;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else {
      depth += letter == '{' || letter == '[' ? 1 : letter == '}' || letter == ']' ? -1 : 0;
    }
  }
  const std::string_view token = text.substr(0, end);
  text.remove_prefix(end);
  return unquoted(token);
}

void skip_any_of(std::string_view& text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
}

/// Undoes JSON's escapes, in `storage` if there are any.
std::string_view unescaped(std::string_view text, std::string& storage) {
  if (text.find('\\') == kNowhere) return text;
  storage.clear();
  std::string utf16;
  for (size_t at = 0; at <= text.size(); ++at) {
    if (text.substr(at).starts_with("\\u") && at + 6 <= text.size()) {
      uint16_t unit = 0;
      std::from_chars(&text[at + 2], &text[at + 2] + 4, unit, 16);
      utf16 += {static_cast<char>(unit >> 8), static_cast<char>(unit & 0xFF)};
      at += 5;
      continue;
    }
    if (!utf16.empty()) storage += decode_text("\xFE\xFF" + std::exchange(utf16, ""));
    if (at + 1 < text.size() && text[at] == '\\') ++at;
    storage += text.substr(at, 1);
  }
  return storage;
}

bool means_not_heard(std::string_view text) {
  constexpr std::string_view kWords[] = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"};
  return std::ranges::any_of(kWords, [text](std::string_view word) { return is_same_word(text, word); });
}

}  // namespace

void LinkLineParser::assume_columns(const std::string& list) {
  assumed_ = list.empty() ? std::nullopt : std::optional(parse_column_list(list));
}

LinkLineParser::Kind LinkLineParser::parse(std::string_view line, LinkLine& measurement) {
  misfit_.clear();
  if (line.find_first_not_of(",;|\" \t") == kNowhere) return Kind::kBlank;
  const std::optional<LinkColumns>& columns = header_ ? header_ : assumed_;
  const bool may_be_row = columns && !line.starts_with('{') && !line.starts_with('#');
  if (may_be_row && read_separated(line, *columns, measurement)) return Kind::kMeasurement;
  if (line.find_first_of(":=") != kNowhere && read_named(line, measurement)) return Kind::kMeasurement;
  if (read_header(line)) return Kind::kHeader;
  if (!may_be_row) return Kind::kMisfit;
  const char before = std::exchange(separator_, detect_separator(line));
  if (separator_ != before && read_separated(line, *columns, measurement)) return Kind::kMeasurement;
  separator_ = before;
  return Kind::kMisfit;
}

bool LinkLineParser::read_separated(std::string_view line, const LinkColumns& columns,
                                    LinkLine& measurement) {
  line = bare_row(line, separator_);
  Fields fields{};
  int count = 0;
  int filled = 0;  // Spreadsheets add empty fields at the end.
  for (bool more = true; more; ++count) {
    std::string_view field;
    more = take_field(line, separator_, field);
    fields[columns.field_at(count)] = field;
    if (!field.empty()) filled = count + 1;
  }
  // Any other width is a line that was cut short, two that ran together, or another format. Only a header
  // is sure enough of its file to let a line leave out the last columns, if those are not used.
  bool lacks_field = count < columns.count() && !header_;
  for (int place = count; place < columns.count(); ++place)
    lacks_field = lacks_field || columns.field_at(place) != LinkColumns::kOther;
  if (!lacks_field && filled <= columns.count()) return read_fields(fields, columns, measurement);
  if (count > 1 || misfit_.empty()) {
    misfit_ = fmt::format("it has {}, but the columns are {}",
                          count_of(lacks_field ? count : filled, "field"), columns.text());
  }
  return false;
}

bool LinkLineParser::read_named(std::string_view line, LinkLine& measurement) {
  if (const size_t brace = line.find('{'); brace != kNowhere) {
    const size_t end = line.rfind('}');
    if (end == kNowhere || end < brace) return false;
    line = line.substr(brace + 1, end - brace - 1);
  }
  LinkColumns columns;
  Fields fields{};
  for (skip_any_of(line, ",; \t"); !line.empty(); skip_any_of(line, ",; \t")) {
    const std::string_view name = take_token(line, ":=,; \t");
    skip_any_of(line, " \t");
    if (!line.starts_with(':') && !line.starts_with('=')) continue;
    line.remove_prefix(1);
    skip_any_of(line, " \t");
    fields[columns.add(name)] = take_token(line, ",; \t");
  }
  if (!columns.has_link() || columns.is_ambiguous()) return false;
  fields[LinkColumns::kTx] = unescaped(fields[LinkColumns::kTx], unescaped_[0]);
  fields[LinkColumns::kRx] = unescaped(fields[LinkColumns::kRx], unescaped_[1]);
  return read_fields(fields, columns, measurement);
}

bool LinkLineParser::read_header(std::string_view line) {
  if (line.size() > kMaxHeaderBytes) return false;
  if (line.find_first_of("#%/") == 0) skip_any_of(line, "#%/ ");
  // Such as "tx=1 rx=2 rss=?", which is a damaged measurement.
  if (line.find_first_of("{=") != kNowhere) return false;
  const char separator = detect_separator(line);
  line = bare_row(line, separator);
  LinkColumns columns;
  for (bool more = true; more;) {
    std::string_view name;
    more = take_field(line, separator, name);
    if (parse_number(name)) return false;
    columns.add(name);
  }
  if (!columns.has_link()) {
    const bool has_tx = columns.has(LinkColumns::kTx), has_rx = columns.has(LinkColumns::kRx);
    if (columns.has(LinkColumns::kRss) ? has_tx || has_rx : has_tx && has_rx)
      misfit_ = fmt::format("it names no column {}", !has_tx ? "tx" : !has_rx ? "rx" : "rss");
    return false;
  }
  if (columns.is_ambiguous()) {
    misfit_ = "it names a column twice; rename the one that is not meant";
    return false;
  }
  header_ = columns;
  separator_ = separator;
  return true;
}

bool LinkLineParser::read_fields(const Fields& fields, const LinkColumns& columns, LinkLine& measurement) {
  measurement = {.tx = fields[LinkColumns::kTx], .rx = fields[LinkColumns::kRx]};
  for (const std::string_view node : {measurement.tx, measurement.rx}) {
    if (!node.empty() && node.size() <= kMaxNameBytes) continue;
    misfit_ = "it does not name two nodes";
    return false;
  }

  std::string_view rss = fields[LinkColumns::kRss];
  if (rss.size() > 3 && is_same_word(rss.substr(rss.size() - 3), "dbm")) rss.remove_suffix(3);
  const std::optional<double> rss_dbm = parse_number(rss, true);
  if (rss_dbm && *rss_dbm >= kWeakestRssDbm && *rss_dbm <= kStrongestRssDbm) {
    measurement.rss_dbm = *rss_dbm;
  } else if (rss_dbm ? *rss_dbm != kNotHeard && *rss_dbm != INT8_MIN && measurement.tx != measurement.rx
                     : !means_not_heard(rss)) {
    misfit_ = fmt::format("its RSS is {}, and not a level in dBm such as -61", quote_text(rss));
    return false;
  }

  if (columns.has(LinkColumns::kChannel)) {
    const double number = parse_number(fields[LinkColumns::kChannel], true).value_or(-1);
    if (number < 0 || number > kMaxChannelNumber || number != std::floor(number)) {
      misfit_ =
          fmt::format("its channel is {}, and not a whole number", quote_text(fields[LinkColumns::kChannel]));
      return false;
    }
    measurement.channel = static_cast<int>(number);
  }

  measurement.has_time_column = columns.has(LinkColumns::kTime);
  if (measurement.has_time_column) measurement.time = parse_time_stamp(fields[LinkColumns::kTime]);
  if (measurement.time && measurement.time->unit_s == 0) measurement.time->unit_s = columns.time_unit_s();
  used_columns_ = columns;
  return true;
}

}  // namespace rftrack
