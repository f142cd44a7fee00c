#include "outputs/mqtt/names.h"

#include <fmt/core.h>

#include <bit>

namespace rftrack {
namespace {

// The plain letter for each character from U+00C0 to U+017F. Those marked '*' take two.
constexpr char32_t kFirstAccented = 0xC0;
constexpr std::string_view kPlainLetters =
    "aaaaaa*ceeeeiiiidnoooooxouuuuy**aaaaaa*ceeeeiiiidnooooo ouuuuy*y"
    "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii**jjkkklllllll"
    "lllnnnnnnnnnoooooo**rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";

/// Removes the first character from UTF-8 text, and returns its code.
char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text.front());
  const int length = std::countl_one(first);
  char32_t code = first & (0x7FU >> length);
  text.remove_prefix(1);
  for (int byte = 1; byte < length && !text.empty(); ++byte) {
    code = code << 6 | (text.front() & 0x3FU);
    text.remove_prefix(1);
  }
  return code;
}

/// A space for what parts words.
std::string spell(char32_t code) {
  if ((code >= 'a' && code <= 'z') || (code >= '0' && code <= '9')) return {static_cast<char>(code)};
  if (code >= 'A' && code <= 'Z') return {static_cast<char>(code - 'A' + 'a')};
  if (code == U'ß') return "ss";
  if (code == U'Æ' || code == U'æ') return "ae";
  if (code == U'Œ' || code == U'œ') return "oe";
  if (code == U'Þ' || code == U'þ') return "th";
  if (code == U'Ĳ' || code == U'ĳ') return "ij";
  const bool is_punctuation = code < kFirstAccented || (code >= 0x2000 && code < 0x2070);
  if (is_punctuation) return " ";
  if (code - kFirstAccented < kPlainLetters.size()) return {kPlainLetters[code - kFirstAccented]};
  const bool is_lone_accent = code >= 0x300 && code < 0x370;
  return is_lone_accent ? "" : fmt::format("u{:x}", static_cast<unsigned>(code));
}

}  // namespace

std::string topic_level(std::string_view name) {
  std::string level;
  for (const unsigned char c : name) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    level += plain ? std::string(1, static_cast<char>(c)) : fmt::format("-{:02X}", c);
  }
  return level;
}

std::string entity_slug(std::string_view text) {
  constexpr size_t kMaxLength = 200;  // An id may have 255 characters in all.
  std::string slug;
  while (!text.empty() && slug.size() < kMaxLength) {
    const std::string letters = spell(take_character(text));
    if (letters != " ") {
      slug += letters;
    } else if (!slug.empty() && !slug.ends_with('_')) {
      slug += '_';
    }
  }
  if (slug.ends_with('_')) slug.pop_back();
  return slug;
}

}  // namespace rftrack
