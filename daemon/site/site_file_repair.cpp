#include "site/site_file_repair.h"

#include <algorithm>

#include "base/text.h"

namespace rftrack {
namespace {

bool is_one_of(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

/// Whether the first line of a file is prose, as opposed to `key:` or the start of a list or map.
bool is_title(std::string_view line) {
  const std::string_view key = line.substr(0, line.find(':'));
  return !is_one_of(line[0], "-{[%") && (key == line || trim(key).find(' ') != std::string_view::npos);
}

/// `depth` counts the brackets that are open, from line to line.
void repair_line(std::string_view line, int& depth, std::string& repaired) {
  char quote = '\0';
  char last = '\0';  // The last character that was not blank.
  for (size_t at = 0; at < line.size(); ++at) {
    char letter = line[at];
    const bool starts_value = last == '\0' || is_one_of(last, ":,-[{");
    if (quote != '\0') {
      if (letter == '\\' && quote == '"' && at + 1 < line.size()) {
        repaired += letter;
        letter = line[++at];
      } else if (letter == quote) {
        quote = '\0';
      }
    } else if (letter == '#' && (at == 0 || is_one_of(line[at - 1], " \t"))) {
      return;
    } else if (line.substr(at).starts_with("\xC2\xA0")) {
      letter = ' ';
      ++at;
    } else if (letter == '\t') {
      const size_t next = line.find_first_not_of(" \t", at);
      const bool between_values =
          depth > 0 && !starts_value && next != std::string_view::npos && !is_one_of(line[next], ":,;]}#");
      repaired += between_values ? ", " : last == '\0' ? "  " : " ";
      if (between_values) last = ',';
      if (last != '\0') at = std::min(next, line.size()) - 1;
      continue;
    } else if (letter == ';' && depth > 0) {
      letter = ',';
    } else if (is_one_of(letter, "\"'") && (starts_value || last == letter)) {
      quote = letter;
    } else if (is_one_of(letter, "[{") && (starts_value || depth > 0)) {
      ++depth;
    } else if (is_one_of(letter, "]}") && depth > 0) {
      --depth;
    }
    repaired += letter;
    if (letter != ' ') last = letter;
  }
}

}  // namespace

std::string repair_site_text(std::string_view text) {
  std::string repaired;
  int depth = 0;
  bool first = true;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (const std::string_view content = trim(line); !content.empty() && content[0] != '#') {
      if (!first || !is_title(content)) repair_line(line, depth, repaired);
      first = false;
    }
    repaired += '\n';
  }
  return repaired;
}

}  // namespace rftrack
