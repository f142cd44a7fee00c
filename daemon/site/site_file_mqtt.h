#pragma once

#include <string>

#include "site/site.h"
#include "site/site_file_value.h"

namespace rftrack {

/// Reads the `mqtt` section. A scheme or port written in `host` moves to `tls` and `port`.
/// Paths are taken from `folder`.
MqttSettings read_mqtt(const SiteValue& section, const std::string& folder);

}  // namespace rftrack
