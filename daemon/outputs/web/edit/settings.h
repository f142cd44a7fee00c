#pragma once

#include <optional>
#include <string>

#include "site/site.h"

namespace rftrack::web {

struct BrokerEdit {
  std::string host;         ///< In any spelling that the site file takes.
  std::optional<int> port;  ///< None: the one in `host`, or the usual one.
  bool tls = false;         ///< A scheme in `host` overrules it.
  std::string username;
  std::optional<std::string> password;  ///< None keeps the stored one, and an empty one removes it.
};

/// A change to the settings that the page shows. What is left out stays as it is.
struct SettingsEdit {
  std::optional<double> sensitivity;
  std::optional<bool> pets;
  std::optional<int> max_people;
  std::optional<bool> timeline;
  std::optional<bool> report;
  std::optional<bool> check_layout;
  std::optional<BrokerEdit> broker;
  bool removes_broker = false;
};

bool has_password(const MqttSettings& mqtt);

/// Naming a certificate turns TLS on too.
bool uses_tls(const MqttSettings& mqtt);

/// The site file's text with the edit made and all else kept. Throws Error if the result is no valid site,
/// does not read back as what was asked for, or would send a stored password anywhere new.
std::string apply_settings_edit(const std::string& site_text, const SettingsEdit& edit);

}  // namespace rftrack::web
