#include "site/site_file_value.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/suggest.h"
#include "base/text.h"

namespace rftrack {
namespace {

constexpr size_t kMaxTextBytes = 4096;

std::vector<std::string_view> names_of(const std::vector<SiteValue::Key>& keys) {
  std::vector<std::string_view> names(keys.size());
  std::transform(keys.begin(), keys.end(), names.begin(), [](const auto& key) { return key.name; });
  return names;
}

}  // namespace

SiteValue SiteValue::parse(const std::string& text, const std::string& source_name) {
  try {
    return {YAML::Load(text), source_name, "", 1};
  } catch (const YAML::Exception& error) {
    // After a colon, the library repeats the file's text, which may be a secret.
    throw Error(
        "{}:{}: this is not valid YAML ({}); check the indenting, brackets and commas here and just "
        "above, and put text with special characters in single quotes",
        source_name, error.mark.line + 1, error.msg.substr(0, error.msg.find(':')));
  }
}

std::string SiteValue::message(const std::string& problem) const {
  return fmt::format("{}:{}: {}{}{}", source_name_, line_, key_, key_.empty() ? "" : ": ", problem);
}

void SiteValue::fail(const std::string& problem) const {
  throw Error("{}", message(problem));
}

void SiteValue::fail_unknown_key(const std::string& name, bool has_value,
                                 const std::vector<Key>& keys) const {
  const std::vector<std::string_view> names = names_of(keys);
  // A comma or a missing space turns part of a value into a key, and the value may be a secret.
  const bool near_secret =
      std::any_of(names.begin(), names.end(), [](auto key) { return key == "password" || key == "token"; });
  if (name.find(':') != std::string::npos) fail("a key runs into its value; put a space after the colon");
  if (!has_value && near_secret) fail("an entry has no key; put text that holds a comma in single quotes");
  if (!has_value && parse_number(name)) {
    fail(fmt::format("stray number {}; write decimals with a point, as in 1.5", quote_text(name)));
  }
  fail(fmt::format("unknown key {}; {}", quote_text(name), suggest(name, names)));
}

void SiteValue::read_keys(const std::vector<Key>& keys) const {
  if (!node_.IsMap() && !node_.IsNull()) {
    fail(fmt::format("expected keys with values, as in '{}: ...', with a space after the colon",
                     keys.front().name));
  }
  std::vector<int> lines(keys.size());
  for (const auto& entry : node_) {
    const int line = entry.first.Mark().is_null() ? line_ : entry.first.Mark().line + 1;
    const SiteValue here(node_, source_name_, key_, line);
    const std::string name = lower_case(trim(entry.first.Scalar()));
    const auto key = std::find_if(keys.begin(), keys.end(), [&](const Key& k) { return k.name == name; });
    if (key == keys.end()) here.fail_unknown_key(entry.first.Scalar(), !entry.second.IsNull(), keys);
    if (const int first_line = std::exchange(lines[key - keys.begin()], line)) {
      here.fail(fmt::format("'{}' is already given on line {}; keep one of them", name, first_line));
    }
    key->read({entry.second, source_name_, key_.empty() ? name : fmt::format("{}.{}", key_, name), line});
  }
  for (size_t index = 0; index < keys.size(); ++index) {
    if (keys[index].required && lines[index] == 0) {
      fail(fmt::format("'{}' is missing; add it", keys[index].name));
    }
  }
}

std::vector<SiteValue> SiteValue::items(size_t max_count, std::string_view example) const {
  if (!node_.IsSequence() && !node_.IsNull()) fail(fmt::format("expected a list, such as {}", example));
  if (node_.size() > max_count) {
    fail(fmt::format("{} entries are more than the limit of {}; remove some", node_.size(), max_count));
  }
  std::vector<SiteValue> values;
  for (const auto& item : node_) {
    values.push_back({item, source_name_, key_, item.IsNull() ? line_ : item.Mark().line + 1});
  }
  return values;
}

const std::string& SiteValue::scalar(std::string_view wanted) const {
  if (node_.IsNull()) fail(fmt::format("it has no value; give {} or remove the key", wanted));
  if (!node_.IsScalar()) fail(fmt::format("expected {}, not a list or a section", wanted));
  return node_.Scalar();
}

double SiteValue::number(double min, double max) const {
  const std::string& written = scalar("a number");
  const std::optional<double> value = parse_number(written);
  if (!value) {
    // What follows a blank may be the next key and its secret, run together by a missing comma.
    fail(fmt::format("{} is not a finite number; write one such as 2.5, with a point and no unit",
                     quote_text(written.find(':') == std::string::npos
                                    ? written
                                    : written.substr(0, written.find_first_of(" ;:")) + "...")));
  }
  if (*value < min || *value > max) {
    fail(fmt::format("{} is out of range; use a number from {} to {}", *value, min, max));
  }
  return *value;
}

int SiteValue::integer(int min, int max) const {
  const double value = number(min, max);
  if (value != std::floor(value)) fail(fmt::format("{} has a fraction; use a whole number", value));
  return static_cast<int>(value);
}

bool SiteValue::boolean() const {
  const std::string word = lower_case(scalar("true or false"));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  fail("expected true or false");
}

std::string SiteValue::text() const {
  const std::string& written = scalar("text in single quotes");
  if (node_.Tag().size() > 1) fail("text that starts with '!' needs single quotes round it");
  if (written.size() > kMaxTextBytes) fail(fmt::format("it is over {} bytes; shorten it", kMaxTextBytes));
  if (!is_utf8(written) || written.find('\0') != std::string::npos) {
    fail("it holds characters of an unknown encoding; save the file as UTF-8");
  }
  return written;
}

}  // namespace rftrack
