#pragma once

#include <string>
#include <vector>

#include "proto/frames.h"
#include "site/site.h"

namespace rftrack {

/// Stands for the base station where a node's id is expected.
constexpr int kBaseStation = 0;

/// What a site asks of one of its dongles. The slot is lengthened if the nodes need that, and `framing`
/// matters only to the base station. Throws Error for what the firmware cannot do.
RftSettings dongle_settings(const Site& site, int node_id, RftFraming framing = RFT_FRAMING_NATIVE);

/// "node 3" or "the base station".
std::string role_name(int node_id);

struct SettingsField {
  std::string key;  ///< As in the site file, where it has one.
  std::string value;
};

/// The settings that all dongles of a network share.
std::vector<SettingsField> network_fields(const RftSettings& settings);

/// Where a programmer must write `settings_image`.
int settings_image_address();

/// The bytes that give a freshly erased dongle these settings.
std::string settings_image(const RftSettings& settings);

}  // namespace rftrack
