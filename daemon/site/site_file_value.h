#pragma once

#include <yaml-cpp/yaml.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace rftrack {

/// A value in a site file that knows its file, line and key, so that each check can name them.
/// Only the site file's own sources include this header.
class SiteValue {
 public:
  /// A key that a section may have, and what to do with its value.
  struct Key {
    std::string_view name;
    std::function<void(const SiteValue&)> read;
    bool required = false;
  };

  /// The whole document. Throws Error if it is not YAML.
  static SiteValue parse(const std::string& text, const std::string& source_name);

  /// Reads a map, in any letter case. An unknown, repeated or missing key is an error.
  void read_keys(const std::vector<Key>& keys) const;

  /// `example` shows the user what such a list looks like.
  std::vector<SiteValue> items(size_t max_count, std::string_view example) const;

  double number(double min, double max) const;
  int integer(int min, int max) const;
  bool boolean() const;

  /// No message shows the text, so this serves for secrets too.
  std::string text() const;

  int line() const { return line_; }

  bool is_map() const { return node_.IsMap(); }
  bool is_list() const { return node_.IsSequence(); }

  /// "FILE:LINE: KEY: problem".
  std::string message(const std::string& problem) const;
  /// Throws that message.
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  SiteValue(const YAML::Node& node, std::string source_name, std::string key, int line)
      : node_(node), source_name_(std::move(source_name)), key_(std::move(key)), line_(line) {}

  const std::string& scalar(std::string_view wanted) const;
  [[noreturn]] void fail_unknown_key(const std::string& name, bool has_value,
                                     const std::vector<Key>& keys) const;

  // Assigning to a YAML::Node changes the document, so this one cannot be assigned to.
  const YAML::Node node_;
  std::string source_name_;
  std::string key_;  ///< Such as "network.slot_ms".
  int line_;
};

}  // namespace rftrack
