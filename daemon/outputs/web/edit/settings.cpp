#include "outputs/web/edit/settings.h"

#include "base/error.h"
#include "outputs/web/edit/items.h"
#include "outputs/web/edit/layout.h"

namespace rftrack::web {
namespace {

constexpr int kUsualTlsPort = 8883;

bool has_certificates(const MqttSettings& mqtt) {
  return !mqtt.ca_file.empty() || !mqtt.cert_file.empty();
}

std::string quoted_or_none(const std::string& text) {
  return text.empty() ? "" : in_quotes(text);
}

void write_broker(YamlText& yaml, const BrokerEdit& broker) {
  const auto set = [&yaml](const std::string& key, const std::string& value) {
    set_key(yaml, "mqtt", key, value);
  };
  const bool has_scheme = broker.host.find("://") != std::string::npos;
  std::optional<int> port = broker.port;
  if (!port && broker.tls && broker.host.find(':') == std::string::npos) port = kUsualTlsPort;
  set("host", in_quotes(broker.host));
  set("port", port ? std::to_string(*port) : "");
  set("tls", broker.tls && !has_scheme ? "true" : "");
  set("username", quoted_or_none(broker.username));
  if (!broker.password) return;
  set("password_file", "");
  set("password", quoted_or_none(*broker.password));
}

void check_broker(const std::optional<MqttSettings>& before, const MqttSettings& after,
                  const BrokerEdit& broker) {
  if (after.username != broker.username || (broker.password && after.password != *broker.password))
    throw_not_editable();
  if (has_certificates(after) && !broker.tls && !after.tls)
    throw Error("the site file names a certificate for the broker, so TLS must stay on");
  if (!before || broker.password || !has_password(after)) return;
  if (after.host != before->host || after.port != before->port || uses_tls(after) != uses_tls(*before)) {
    throw Error(
        "the stored password is not sent to another host or port, or with another TLS setting; give the "
        "password again, or remove it");
  }
}

void edit_settings(YamlText& yaml, Site site, const SettingsEdit& edit) {
  const auto set = [&yaml](const char* section, const char* key, auto& value, const auto& wanted) {
    if (wanted && *wanted != value) set_key(yaml, section, key, fmt::format("{}", value = *wanted));
  };
  set("tracker", "sensitivity", site.tracker.sensitivity, edit.sensitivity);
  set("tracker", "pets", site.tracker.pets, edit.pets);
  set("tracker", "max_people", site.tracker.max_people, edit.max_people);
  set("history", "timeline", site.history.timeline, edit.timeline);
  set("history", "report", site.history.report, edit.report);
  set("layout", "check", site.checks_layout, edit.check_layout);
  if (edit.broker) write_broker(yaml, *edit.broker);
  if (edit.removes_broker) {
    yaml.erase_key(yaml.root(), "mqtt");
    yaml.commit();
    site.mqtt.reset();
  }

  const Site after = parse_layout(yaml.text());
  if (edit.broker && after.mqtt) {
    check_broker(site.mqtt, *after.mqtt, *edit.broker);
    site.mqtt = after.mqtt;
  }
  // Through an anchor, an edit could change other keys too.
  if (after.tracker != site.tracker || after.history != site.history ||
      after.checks_layout != site.checks_layout || after.mqtt != site.mqtt || after.web != site.web ||
      after.publish != site.publish || after.serial != site.serial || after.network != site.network ||
      after.occupancy != site.occupancy || after.name != site.name ||
      layout_version(after) != layout_version(site)) {
    throw_not_editable();
  }
}

}  // namespace

bool has_password(const MqttSettings& mqtt) {
  return !mqtt.password.empty() || !mqtt.password_file.empty();
}

bool uses_tls(const MqttSettings& mqtt) {
  return mqtt.tls || has_certificates(mqtt);
}

std::string apply_settings_edit(const std::string& site_text, const SettingsEdit& edit) {
  const Site site = parse_layout(site_text);
  return edit_site_text(site_text, [&](YamlText& yaml) { edit_settings(yaml, site, edit); });
}

}  // namespace rftrack::web
