#include "base/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/files.h"

namespace rftrack {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr uint32_t kReplacement = 0xFFFD;

void append_utf8(uint32_t code, std::string& text) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = kReplacement;
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr uint8_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[more] | code >> (6 * more));
  for (int rest = more - 1; rest >= 0; --rest) text += static_cast<char>(0x80 | (code >> (6 * rest) & 0x3F));
}

/// Bytes in the character that starts `text`, or 0 if it is not well-formed UTF-8.
size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (size > text.size()) return 0;
  uint32_t code = lead & (0x7F >> size);
  for (size_t at = 1; at < size; ++at) code = code << 6 | (text[at] & 0x3F);
  std::string proper;
  append_utf8(code, proper);
  return text.substr(0, size) == proper ? size : 0;
}

}  // namespace

void TextDecoder::feed(std::string_view bytes, std::string& text) {
  if (unit_bytes_ != 0) return convert(bytes, text);
  head_ += bytes;
  if (head_.size() >= 4) finish(text);
}

void TextDecoder::finish(std::string& text) {
  if (unit_bytes_ != 0) return;
  detect_encoding();
  convert(head_, text);
  head_ = {};
}

void TextDecoder::detect_encoding() {
  struct Encoding {
    std::string_view mark;
    std::string_view zeros;  ///< Where ASCII without a mark has its zero bytes.
    int unit_bytes;
    bool big_endian;
  };
  constexpr Encoding kEncodings[] = {{"\xFF\xFE\0\0"sv, "x000", 4, false},
                                     {"\0\0\xFE\xFF"sv, "000x", 4, true},
                                     {"\xFF\xFE", "x0x0", 2, false},
                                     {"\xFE\xFF", "0x0x", 2, true},
                                     {kUtf8Mark, "xxxx", 1, false}};
  std::string zeros;
  for (const char byte : std::string_view(head_).substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
  unit_bytes_ = 1;
  for (const Encoding& encoding : kEncodings) {
    const bool marked = head_.starts_with(encoding.mark);
    if (!marked && zeros != encoding.zeros) continue;
    if (marked) head_.erase(0, encoding.mark.size());
    unit_bytes_ = encoding.unit_bytes;
    big_endian_ = encoding.big_endian;
    return;
  }
}

void TextDecoder::convert(std::string_view bytes, std::string& text) {
  if (unit_bytes_ == 1 && !after_carriage_return_ && bytes.find('\r') == std::string_view::npos) {
    text += bytes;
    return;
  }
  for (const char next : bytes) {
    const uint32_t byte = static_cast<uint8_t>(next);
    unit_ = big_endian_ ? unit_ << 8 | byte : unit_ | byte << (8 * unit_filled_);
    if (++unit_filled_ < unit_bytes_) continue;
    add_unit(unit_, text);
    unit_ = unit_filled_ = 0;
  }
}

void TextDecoder::add_unit(uint32_t unit, std::string& text) {
  if (high_surrogate_ != 0) {
    const bool paired = unit >= 0xDC00 && unit < 0xE000;
    append_utf8(paired ? 0x10000 + ((high_surrogate_ - 0xD800) << 10) + unit - 0xDC00 : kReplacement, text);
    high_surrogate_ = 0;
    if (paired) return;
  }
  const bool ends_crlf = unit == '\n' && after_carriage_return_;
  after_carriage_return_ = unit == '\r';
  if (ends_crlf) return;
  if (unit == '\r') {
    text += '\n';
  } else if (unit_bytes_ == 1) {
    text += static_cast<char>(unit);
  } else if (unit >= 0xD800 && unit < 0xDC00) {
    high_surrogate_ = unit;
  } else {
    append_utf8(unit, text);
  }
}

std::string decode_text(std::string_view bytes) {
  TextDecoder decoder;
  std::string text;
  decoder.feed(bytes, text);
  decoder.finish(text);
  return text;
}

void LineSplitter::feed(std::string_view bytes, const LineHandler& on_line) {
  text_.clear();
  decoder_.feed(bytes, text_);
  split(on_line);
}

void LineSplitter::finish(const LineHandler& on_line) {
  text_.clear();
  decoder_.finish(text_);
  split(on_line);
  end_line(on_line);
}

void LineSplitter::split(const LineHandler& on_line) {
  for (std::string_view rest = text_;;) {
    const size_t end = rest.find('\n');
    line_ += rest.substr(0, std::min(end, kMaxLineBytes - line_.size()));
    if (end == std::string_view::npos) return;
    end_line(on_line);
    rest.remove_prefix(end + 1);
  }
}

void LineSplitter::end_line(const LineHandler& on_line) {
  ++number_;
  if (line_.size() == kMaxLineBytes) line_.back() = '\0';
  // Files that were joined have marks in the middle, and DOS tools end a file with Ctrl-Z.
  std::string_view line = line_;
  while (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
  if (line.ends_with('\x1A')) line.remove_suffix(1);
  if (!trim(line).empty()) on_line(line, number_);
  line_.clear();
}

void for_each_line(const std::string& path, const LineHandler& on_line) {
  InputFile file(path);
  LineSplitter splitter;
  std::vector<char> buffer(1 << 16);
  for (std::string_view chunk = file.read(buffer); !chunk.empty(); chunk = file.read(buffer)) {
    splitter.feed(chunk, on_line);
  }
  splitter.finish(on_line);
}

char detect_separator(std::string_view line) {
  std::string unquoted;
  bool in_quotes = false;
  for (const char letter : trim(line)) {
    in_quotes ^= letter == '"';
    if (!in_quotes) unquoted += letter;
  }
  // A comma is only a separator where nothing else is, since it may be a decimal mark.
  for (const char separator : {';', '\t', '|', ','}) {
    const bool only_pads_commas = separator == '\t' && unquoted.find(",\t") != std::string::npos;
    if (!only_pads_commas && unquoted.find(separator) != std::string::npos) return separator;
  }
  return ' ';
}

std::vector<std::string> split_fields(std::string_view line, char separator) {
  const bool by_blanks = separator == ' ';
  std::vector<std::string> fields(1);
  bool in_quotes = false;
  char before = '\0';
  for (const char letter : by_blanks ? trim(line) : line) {
    if (letter == '"') {
      in_quotes = !in_quotes;
      if (in_quotes && before == '"') fields.back() += '"';
    } else if (!in_quotes && (letter == separator || (by_blanks && letter == '\t'))) {
      if (!by_blanks || (before != ' ' && before != '\t')) fields.emplace_back();
    } else {
      fields.back() += letter;
    }
    before = letter;
  }
  for (std::string& field : fields) field = std::string(trim(field));
  return fields;
}

std::optional<double> parse_number(std::string_view text, bool decimal_comma) {
  constexpr std::string_view kMinusSign = "\xE2\x88\x92";
  text = trim(text);
  const bool negative = text.starts_with(kMinusSign);
  if (negative || text.starts_with('+')) {
    text.remove_prefix(negative ? kMinusSign.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  std::string with_point;
  if (const size_t comma = text.find(','); decimal_comma && comma != std::string_view::npos) {
    with_point = text;
    with_point[comma] = '.';
    text = with_point;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return negative ? -value : value;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlanks[] = {" ", "\t", "\n", "\r", "\xC2\xA0"};
  for (size_t size = 0; size != text.size();) {
    size = text.size();
    for (const std::string_view blank : kBlanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const size_t size = character_bytes(text);
    if (size == 0) return false;
    text.remove_prefix(size);
  }
  return true;
}

std::string quote_text(std::string_view text) {
  constexpr size_t kMaxBytes = 60;
  std::string shown = "'";
  while (!text.empty() && shown.size() <= kMaxBytes) {
    const size_t size = character_bytes(text);
    const bool control = static_cast<uint8_t>(text[0]) < ' ' || text[0] == '\x7F' ||
                         (size == 2 && text[0] == '\xC2' && static_cast<uint8_t>(text[1]) < 0xA0);
    shown += size == 0 || control ? "?" : text.substr(0, size);
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return shown + (text.empty() ? "'" : "...'");
}

std::string count_of(uint64_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::string join_numbers(const std::vector<int>& numbers) {
  std::string list;
  for (const int number : numbers) list.append(list.empty() ? "" : ", ").append(std::to_string(number));
  return list;
}

}  // namespace rftrack
