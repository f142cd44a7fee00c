#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace rftrack::web {

/// A YAML value and where it stands in the text.
struct YamlValue {
  enum class Kind { kNull, kScalar, kAlias, kList, kMap };

  Kind kind = Kind::kNull;
  size_t begin = 0;  ///< Offset of its first byte, past any anchor or tag.
  size_t end = 0;
  size_t after_colon = 0;  ///< Just past its key's colon; 0 unless it is a map's value.
  bool flow = false;       ///< A collection in brackets or braces.
  bool inside_flow = false;
  std::string scalar;
  std::vector<YamlValue> children;  ///< In a map, keys and values take turns.

  /// The value of a map's key, in any letter case, or null.
  const YamlValue* find(std::string_view key) const;
};

/// Edits YAML by splicing its text, since yaml-cpp drops comments and layout when it writes.
/// No comment is lost: one inside replaced text moves to a line of its own above it.
/// Edits must not overlap, and take effect at `commit`, which makes all YamlValues invalid.
class YamlText {
 public:
  /// `text` is UTF-8 with "\n" line ends. Throws Error if it is not YAML, as does `commit`.
  explicit YamlText(std::string text);

  const std::string& text() const { return text_; }
  const YamlValue& root() const { return root_; }

  /// New text is in flow style, on one line, which is valid anywhere.
  void replace(const YamlValue& value, const std::string& flow_text);

  /// Adds items to a list or to a top-level key with no value, or "key: value" entries to a map.
  void append(const YamlValue& collection, const std::vector<std::string>& entries);

  void erase(const YamlValue& list, size_t index);

  /// The map must have another key.
  void erase_key(const YamlValue& map, std::string_view key);

  void commit();

 private:
  struct Splice {
    size_t begin;
    size_t end;
    std::string text;
  };

  void parse();
  void append_in_flow(const YamlValue& collection, const std::vector<std::string>& entries);
  std::vector<std::string> comments_in(size_t begin, size_t end) const;

  std::string text_;
  YamlValue root_;
  std::map<size_t, size_t> scalar_ends_;  ///< By beginning. A '#' in a scalar is no comment.
  std::vector<Splice> splices_;
};

}  // namespace rftrack::web
