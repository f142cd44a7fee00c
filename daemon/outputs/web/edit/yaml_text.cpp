#include "outputs/web/edit/yaml_text.h"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <sstream>

#include "base/error.h"
#include "base/text.h"

namespace rftrack::web {
namespace {

using Kind = YamlValue::Kind;
constexpr std::string_view kBlanks = " \t\n";

size_t find_any(std::string_view text, std::string_view wanted, size_t from) {
  return std::min(text.find_first_of(wanted, from), text.size());
}

size_t skip(std::string_view text, std::string_view skipped, size_t from) {
  return std::min(text.find_first_not_of(skipped, from), text.size());
}

size_t line_end(std::string_view text, size_t at) {
  return find_any(text, "\n", at);
}

size_t line_start(std::string_view text, size_t at) {
  return text.substr(0, at).rfind('\n') + 1;  // npos + 1 is 0.
}

/// Past blanks and comments.
size_t next_token(std::string_view text, size_t at) {
  while ((at = skip(text, kBlanks, at)) < text.size() && text[at] == '#') at = line_end(text, at);
  return at;
}

bool is_at(std::string_view text, size_t at, std::string_view one_of) {
  return at < text.size() && one_of.find(text[at]) != std::string_view::npos;
}

bool starts_line(std::string_view text, size_t at) {
  return skip(text, " \t", line_start(text, at)) == at;
}

/// A new line, indented as far as `at` is.
std::string new_line_under(std::string_view text, size_t at) {
  return "\n" + std::string(at - line_start(text, at), ' ');
}

std::string each_after(const std::string& prefix, const std::vector<std::string>& entries) {
  std::string joined;
  for (const std::string& entry : entries) joined.append(prefix).append(entry);
  return joined;
}

/// Builds the tree from yaml-cpp's events, which say only where each value starts.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, std::map<size_t, size_t>& scalar_ends)
      : text_(text), scalar_ends_(scalar_ends) {}

  YamlValue take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    YamlValue value = start(Kind::kNull, mark);
    const std::string_view word =
        text_.substr(value.begin, find_any(text_, " \t\n,]}", value.begin) - value.begin);
    if (word == "~" || word == "null" || word == "Null" || word == "NULL") {
      value.end = value.begin + word.size();
    } else if (value.after_colon != 0) {
      value.begin = value.end = value.after_colon;  // The mark belongs to whatever comes next.
    }
    add(std::move(value));
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    YamlValue value = start(Kind::kAlias, mark);
    value.end = find_any(text_, " \t\n,]}", value.begin);
    add(std::move(value));
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& scalar) override {
    YamlValue value = start(Kind::kScalar, mark);
    value.scalar = scalar;
    value.end = is_at(text_, value.begin, "\"'") ? quoted_end(value.begin) : bare_end(value.begin, scalar);
    scalar_ends_[value.begin] = value.end;
    add(std::move(value));
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Kind::kList, mark);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Kind::kMap, mark);
  }

  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  YamlValue start(Kind kind, const YAML::Mark& mark) const {
    size_t at = std::min<size_t>(mark.pos, text_.size());
    while (is_at(text_, at, "&!")) at = next_token(text_, find_any(text_, kBlanks, at));
    YamlValue value{.kind = kind, .begin = at, .end = at};
    if (open_.empty()) return value;
    const YamlValue& parent = open_.back();
    value.inside_flow = parent.flow || parent.inside_flow;
    if (parent.kind == Kind::kMap && parent.children.size() % 2 == 1) {
      value.after_colon = std::min(next_token(text_, parent.children.back().end) + 1, text_.size());
    }
    return value;
  }

  size_t quoted_end(size_t begin) const {
    const char quote = text_[begin];
    for (size_t at = begin + 1; at < text_.size(); ++at) {
      if (quote == '"' ? text_[at] == '\\' : text_.substr(at, 2) == "''") {
        ++at;
      } else if (text_[at] == quote) {
        return at + 1;
      }
    }
    return text_.size();
  }

  /// Folding changes only blanks, so the text holds as many other bytes as the value does.
  size_t bare_end(size_t begin, const std::string& scalar) const {
    size_t at = is_at(text_, begin, "|>") ? line_end(text_, begin) : begin;
    for (const char byte : scalar) {
      if (kBlanks.find(byte) == std::string_view::npos) at = skip(text_, kBlanks, at) + 1;
    }
    return std::min(at, text_.size());
  }

  void open(Kind kind, const YAML::Mark& mark) {
    YamlValue value = start(kind, mark);
    value.flow = is_at(text_, value.begin, kind == Kind::kList ? "[" : "{");
    open_.push_back(std::move(value));
  }

  void close() {
    YamlValue value = std::move(open_.back());
    open_.pop_back();
    value.end = value.children.empty() ? value.begin + 1 : value.children.back().end;
    if (value.flow) {
      while (is_at(text_, value.end = next_token(text_, value.end), ",")) ++value.end;
      value.end = std::min(value.end + 1, text_.size());
    }
    add(std::move(value));
  }

  void add(YamlValue value) {
    (open_.empty() ? root_ : open_.back().children.emplace_back()) = std::move(value);
  }

  std::string_view text_;
  std::map<size_t, size_t>& scalar_ends_;
  std::vector<YamlValue> open_;
  YamlValue root_;
};

}  // namespace

const YamlValue* YamlValue::find(std::string_view key) const {
  for (size_t at = 0; kind == Kind::kMap && at + 1 < children.size(); at += 2) {
    if (lower_case(trim(children[at].scalar)) == key) return &children[at + 1];
  }
  return nullptr;
}

YamlText::YamlText(std::string text) : text_(std::move(text)) {
  parse();
}

void YamlText::parse() {
  scalar_ends_.clear();
  TreeBuilder builder(text_, scalar_ends_);
  std::istringstream stream(text_);
  try {
    YAML::Parser(stream).HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    // Its own words might quote a secret.
    throw Error(
        "the page cannot edit the YAML near line {} of the site file; make this change in the file itself",
        error.mark.line + 1);
  }
  root_ = builder.take_root();
}

void YamlText::replace(const YamlValue& value, const std::string& flow_text) {
  const bool is_block = !value.flow && !value.children.empty();
  if (value.after_colon != 0 && (is_block || value.kind == Kind::kNull)) {
    splices_.push_back({value.after_colon, value.end, " " + flow_text});
  } else {
    splices_.push_back({value.begin, value.end, flow_text});
  }
}

void YamlText::append(const YamlValue& collection, const std::vector<std::string>& entries) {
  if (entries.empty()) return;
  const size_t end = line_end(text_, collection.end);
  if (collection.children.empty() && collection.inside_flow) {
    replace(collection, "[" + each_after(", ", entries).substr(2) + "]");
  } else if (collection.children.empty()) {
    splices_.push_back({collection.after_colon, collection.end, ""});
    splices_.push_back({end, end, each_after(new_line_under(text_, root_.begin) + "  - ", entries)});
  } else if (collection.flow) {
    append_in_flow(collection, entries);
  } else {
    const std::string dash = collection.kind == Kind::kList ? "- " : "";
    splices_.push_back({end, end, each_after(new_line_under(text_, collection.begin) + dash, entries)});
  }
}

void YamlText::append_in_flow(const YamlValue& collection, const std::vector<std::string>& entries) {
  const size_t last_begin = collection.children.end()[collection.kind == Kind::kMap ? -2 : -1].begin;
  const size_t last_end = collection.children.back().end;
  const size_t rest = skip(text_, " \t,", last_end);
  if (!starts_line(text_, last_begin) || !is_at(text_, rest, "#\n")) {
    splices_.push_back({last_end, last_end, each_after(", ", entries)});
    return;
  }
  // One entry a line: new ones go below, so that a comment stays beside the entry that it is about.
  if (!is_at(text_, next_token(text_, last_end), ",")) splices_.push_back({last_end, last_end, ","});
  const size_t end = line_end(text_, rest);
  splices_.push_back({end, end, each_after("," + new_line_under(text_, last_begin), entries).substr(1)});
}

void YamlText::erase(const YamlValue& list, size_t index) {
  if (list.children.size() == 1) return replace(list, "[]");
  const size_t previous_end = index == 0 ? 0 : list.children[index - 1].end;
  size_t begin =
      index == 0 ? next_token(text_, list.begin + (list.flow ? 1 : 0)) : next_token(text_, previous_end);
  size_t end = list.children[index].end;
  if (list.flow) {
    if (index > 0) begin = next_token(text_, begin + 1);
    const size_t comma = next_token(text_, end);
    if (is_at(text_, comma, ",")) {
      end = comma + 1;
    } else if (!starts_line(text_, begin)) {
      begin = previous_end;
    }
  }
  if (begin != previous_end) end = skip(text_, " \t", end);
  if (starts_line(text_, begin) && is_at(text_, end, "\n")) {
    begin = line_start(text_, begin);
    ++end;
  }
  splices_.push_back({begin, end, ""});
}

void YamlText::erase_key(const YamlValue& map, std::string_view key) {
  const YamlValue* value = map.find(key);
  if (!value || map.children.size() < 4) return;
  const size_t at = value - map.children.data();
  if (at == 1) {
    splices_.push_back({map.children[0].begin, map.children[2].begin, ""});
  } else if (map.flow) {
    splices_.push_back({map.children[at - 2].end, value->end, ""});
  } else {
    splices_.push_back({line_end(text_, map.children[at - 2].end), line_end(text_, value->end), ""});
  }
}

std::vector<std::string> YamlText::comments_in(size_t begin, size_t end) const {
  std::vector<std::string> comments;
  for (size_t at = begin; at < end; ++at) {
    if (const auto scalar = scalar_ends_.find(at); scalar != scalar_ends_.end()) {
      at = std::max(at, scalar->second - 1);
    } else if (text_[at] == '#') {
      comments.push_back(text_.substr(at, line_end(text_, at) - at));
      at = line_end(text_, at);
    }
  }
  return comments;
}

void YamlText::commit() {
  if (splices_.empty()) return;
  std::stable_sort(splices_.begin(), splices_.end(),
                   [](const Splice& a, const Splice& b) { return a.begin < b.begin; });
  std::string edited;
  size_t copied = 0;
  for (const auto& [begin, end, text] : splices_) {
    if (begin < copied) throw Error("the page cannot make this change; make it in the site file itself");
    edited.append(text_, copied, begin - copied);
    const std::string indent = new_line_under(text_, skip(text_, " ", line_start(text_, begin))).substr(1);
    for (const std::string& comment : comments_in(begin, end)) {
      edited.insert(line_start(edited, edited.size()), fmt::format("{}{}\n", indent, comment));
    }
    edited += text;
    copied = end;
  }
  text_ = edited.append(text_, copied);
  splices_.clear();
  parse();
}

}  // namespace rftrack::web
