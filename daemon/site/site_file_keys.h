#pragma once

#include <string>
#include <string_view>

#include "site/site_file_value.h"

/// Each function describes a key of the site file: its name, the field that it sets, and what it may hold.
namespace rftrack::site_keys {

using Key = SiteValue::Key;

constexpr size_t kMaxListSize = 256;

Key number(std::string_view name, double& field, double min, double max);
Key integer(std::string_view name, int& field, int min, int max);
Key boolean(std::string_view name, bool& field);
Key text(std::string_view name, std::string& field);
/// Text that must pass a test. `wanted` describes what does.
Key text(std::string_view name, std::string& field, bool (*valid)(const std::string&), const char* wanted);
/// A name that people read.
Key label(std::string_view name, std::string& field);
/// A file, taken from `folder` unless it is absolute.
Key path(std::string_view name, std::string& field, const std::string& folder);
Key required(Key key);

}  // namespace rftrack::site_keys
