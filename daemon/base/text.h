#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rftrack {

/// Turns text as editors save it into UTF-8 with "\n" line ends and no byte-order mark. It takes UTF-8,
/// UTF-16 and UTF-32, and LF, CRLF or CR, in pieces of any size. Other encodings pass through unchanged.
class TextDecoder {
 public:
  /// Appends to `text`.
  void feed(std::string_view bytes, std::string& text);
  void finish(std::string& text);

 private:
  void detect_encoding();
  void convert(std::string_view bytes, std::string& text);
  void add_unit(uint32_t unit, std::string& text);

  std::string head_;    ///< The first bytes, until they show the encoding.
  int unit_bytes_ = 0;  ///< 0 until then.
  bool big_endian_ = false;
  uint32_t unit_ = 0;
  int unit_filled_ = 0;
  uint32_t high_surrogate_ = 0;
  bool after_carriage_return_ = false;
};

std::string decode_text(std::string_view bytes);

/// Given each line that is not blank, without its line end. Numbers count every line, from 1.
using LineHandler = std::function<void(std::string_view line, uint64_t number)>;

/// Decodes text and cuts it into lines, in pieces of any size.
class LineSplitter {
 public:
  /// Memory stays bounded: a line is cut off at this length, and ends in a NUL byte to show it.
  static constexpr size_t kMaxLineBytes = 1 << 20;

  void feed(std::string_view bytes, const LineHandler& on_line);

  /// Gives the last line, if it had no line end.
  void finish(const LineHandler& on_line);

 private:
  void split(const LineHandler& on_line);
  void end_line(const LineHandler& on_line);

  TextDecoder decoder_;
  std::string text_;
  std::string line_;
  uint64_t number_ = 0;
};

/// Streams a text file.
void for_each_line(const std::string& path, const LineHandler& on_line);

/// What separates the fields of this line: a tab, ';', ',' or '|' if it has one outside quotes, else ' '.
char detect_separator(std::string_view line);

/// Trimmed fields, with CSV quoting undone. With ' ' as the separator, any run of blanks is one.
std::vector<std::string> split_fields(std::string_view line, char separator);

/// A finite number, or nothing. With `decimal_comma`, "1,5" is 1.5 too.
std::optional<double> parse_number(std::string_view text, bool decimal_comma = false);

/// Without blanks at either end, no-break spaces included.
std::string_view trim(std::string_view text);

/// Changes ASCII letters only.
std::string lower_case(std::string_view text);

bool is_utf8(std::string_view text);

/// A user's text for use in a message: in single quotes, shortened, and with no control characters.
std::string quote_text(std::string_view text);

/// "1 line" or "2 lines".
std::string count_of(uint64_t count, std::string_view noun);

/// "1, 2, 3".
std::string join_numbers(const std::vector<int>& numbers);

}  // namespace rftrack
