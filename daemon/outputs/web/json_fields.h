#pragma once

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "outputs/web/http.h"

// For the sources behind json.h alone, since it is slow to compile. What reads a field throws Refusal.
namespace rftrack::web {

using Json = nlohmann::json;

constexpr int kVersion = 1;
constexpr size_t kMaxListSize = 256;

template <typename Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

inline std::string finish(Json message) {
  message["v"] = kVersion;
  return message.dump(-1, ' ', false, Json::error_handler_t::replace);
}

inline double rounded(double value, double per_unit) {
  return std::round(value * per_unit) / per_unit;
}

inline Json parse_object(const std::string& text) {
  Json object = Json::parse(text, nullptr, false);
  if (!object.is_object()) throw Refusal(kBadRequest, "The body must be a JSON object.");
  return object;
}

/// Null if it is absent.
inline const Json& field(const Json& object, const char* key) {
  static const Json absent;
  const auto found = object.find(key);
  return found == object.end() ? absent : *found;
}

inline double to_number(const Json& value, const char* name, double min, double max) {
  if (!value.is_number() || !(value.get<double>() >= min && value.get<double>() <= max)) {
    throw Refusal(kBadRequest, "'{}' must be a number from {} to {}.", name, min, max);
  }
  return value.get<double>();
}

inline double number(const Json& object, const char* key, double min, double max) {
  return to_number(field(object, key), key, min, max);
}

inline size_t whole_number(const Json& object, const char* key) {
  if (!field(object, key).is_number_integer())
    throw Refusal(kBadRequest, "'{}' must be a whole number.", key);
  return static_cast<size_t>(number(object, key, 0, kMaxListSize));
}

inline std::optional<size_t> optional_index(const Json& object, const char* key) {
  if (field(object, key).is_null()) return std::nullopt;
  return whole_number(object, key);
}

inline std::string text_of(const Json& object, const char* key) {
  if (!field(object, key).is_string()) throw Refusal(kBadRequest, "'{}' must be a string.", key);
  return field(object, key).get<std::string>();
}

inline const Json& list(const Json& object, const char* key) {
  const Json& value = field(object, key);
  if (!value.is_array() || value.size() > kMaxListSize) {
    throw Refusal(kBadRequest, "'{}' must be a list of at most {} items.", key, kMaxListSize);
  }
  return value;
}

/// False if it is absent.
inline bool flag(const Json& object, const char* key) {
  const Json& value = field(object, key);
  if (!value.is_null() && !value.is_boolean()) throw Refusal(kBadRequest, "'{}' must be true or false.", key);
  return value.is_boolean() && value.get<bool>();
}

}  // namespace rftrack::web
