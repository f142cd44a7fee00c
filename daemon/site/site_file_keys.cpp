#include "site/site_file_keys.h"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.h"

namespace rftrack::site_keys {

constexpr size_t kMaxNameBytes = 200;

Key number(std::string_view name, double& field, double min, double max) {
  return {name, [&field, min, max](const SiteValue& value) { field = value.number(min, max); }};
}

Key integer(std::string_view name, int& field, int min, int max) {
  return {name, [&field, min, max](const SiteValue& value) { field = value.integer(min, max); }};
}

Key boolean(std::string_view name, bool& field) {
  return {name, [&field](const SiteValue& value) { field = value.boolean(); }};
}

Key text(std::string_view name, std::string& field) {
  return {name, [&field](const SiteValue& value) { field = value.text(); }};
}

Key text(std::string_view name, std::string& field, bool (*valid)(const std::string&), const char* wanted) {
  return {name, [&field, valid, wanted](const SiteValue& value) {
            field = value.text();
            if (!valid(field)) value.fail(fmt::format("expected {}", wanted));
          }};
}

Key label(std::string_view name, std::string& field) {
  const auto valid = [](const std::string& s) { return !trim(s).empty() && s.size() <= kMaxNameBytes; };
  return text(name, field, valid, "a name of 1 to 200 bytes");
}

Key path(std::string_view name, std::string& field, const std::string& folder) {
  return {name, [&field, &folder](const SiteValue& value) {
            field = value.text();
            if (!field.empty()) field = std::filesystem::path(folder) / field;
          }};
}

Key required(Key key) {
  key.required = true;
  return key;
}

}  // namespace rftrack::site_keys
