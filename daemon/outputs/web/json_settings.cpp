#include "outputs/web/json.h"
#include "outputs/web/json_fields.h"

namespace rftrack::web {
namespace {

constexpr size_t kMaxTextBytes = 4096;

std::optional<bool> optional_flag(const Json& object, const char* key) {
  return field(object, key).is_null() ? std::nullopt : std::optional(flag(object, key));
}

std::optional<int> optional_integer(const Json& object, const char* key, int min, int max) {
  if (field(object, key).is_null()) return std::nullopt;
  if (!field(object, key).is_number_integer())
    throw Refusal(kBadRequest, "'{}' must be a whole number.", key);
  return static_cast<int>(number(object, key, min, max));
}

std::optional<std::string> optional_text(const Json& object, const char* key) {
  if (field(object, key).is_null()) return std::nullopt;
  std::string text = text_of(object, key);
  if (text.size() > kMaxTextBytes || text.find('\0') != std::string::npos)
    throw Refusal(kBadRequest, "'{}' must be text of at most {} bytes.", key, kMaxTextBytes);
  return text;
}

BrokerEdit to_broker(const Json& object) {
  return {.host = optional_text(object, "host").value_or(""),
          .port = optional_integer(object, "port", 1, UINT16_MAX),
          .tls = flag(object, "tls"),
          .username = optional_text(object, "username").value_or(""),
          .password = optional_text(object, "password")};
}

Json to_json(const MqttSettings& mqtt) {
  return {{"host", mqtt.host},
          {"port", mqtt.port},
          {"tls", uses_tls(mqtt)},
          {"username", mqtt.username},
          {"has_password", has_password(mqtt)}};
}

}  // namespace

std::string encode_settings(const Site& site) {
  return finish({{"sensitivity", site.tracker.sensitivity},
                 {"pets", site.tracker.pets},
                 {"max_people", site.tracker.max_people},
                 {"timeline", site.history.timeline},
                 {"report", site.history.report},
                 {"check_layout", site.checks_layout},
                 {"mqtt", site.mqtt ? to_json(*site.mqtt) : Json()}});
}

SettingsEdit decode_settings_edit(const std::string& text) {
  const Json object = parse_object(text);
  SettingsEdit edit{.pets = optional_flag(object, "pets"),
                    .max_people = optional_integer(object, "max_people", 1, 8),
                    .timeline = optional_flag(object, "timeline"),
                    .report = optional_flag(object, "report"),
                    .check_layout = optional_flag(object, "check_layout")};
  if (!field(object, "sensitivity").is_null()) edit.sensitivity = number(object, "sensitivity", 0.1, 10);
  const Json& mqtt = field(object, "mqtt");
  if (!mqtt.is_null() && !mqtt.is_object()) throw Refusal(kBadRequest, "'mqtt' must be an object, or null.");
  if (mqtt.is_object()) edit.broker = to_broker(mqtt);
  edit.removes_broker = mqtt.is_null() && object.contains("mqtt");
  return edit;
}

}  // namespace rftrack::web
