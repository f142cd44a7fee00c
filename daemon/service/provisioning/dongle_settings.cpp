#include "service/provisioning/dongle_settings.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "input/network_plan.h"
#include "proto/settings_record.h"

namespace rftrack {
namespace {

static_assert(RFT_MAX_NODES == kMaxNodes && RFT_MAX_CHANNELS == kMaxChannels);

void check(const NetworkSettings& network) {
  if (1000 * network.slot_ms > RFT_MAX_SLOT_US) {
    throw Error("network.slot_ms: the firmware's longest slot is {} ms, not {}; shorten it",
                RFT_MAX_SLOT_US / 1000, network.slot_ms);
  }
  if (network.idle_slots > RFT_MAX_IDLE_SLOTS) {
    throw Error("network.idle_slots: the firmware allows up to {}, not {}; it needs none", RFT_MAX_IDLE_SLOTS,
                network.idle_slots);
  }
  if (2 * network.power_dbm < RFT_MIN_POWER_HALF_DBM || 2 * network.power_dbm > RFT_MAX_POWER_HALF_DBM) {
    throw Error("network.power_dbm: a CC2531 cannot send at {} dBm; choose from {} to {}", network.power_dbm,
                RFT_MIN_POWER_HALF_DBM / 2.0, RFT_MAX_POWER_HALF_DBM / 2.0);
  }
}

/// A slot that has to be lengthened gets a round figure, which is easy to copy into the site file.
int slot_us(double wanted_ms, int node_count) {
  const int wanted_us = static_cast<int>(std::lround(1000 * wanted_ms));
  const int needed_us = rft_min_slot_us(node_count);
  return wanted_us >= needed_us ? wanted_us : (needed_us + 99) / 100 * 100;
}

}  // namespace

RftSettings dongle_settings(const Site& site, int node_id, RftFraming framing) {
  const NetworkSettings& network = site.network;
  check(network);
  const bool is_base = node_id == kBaseStation;
  RftSettings settings{};
  settings.version = RFT_SETTINGS_VERSION;
  settings.role = is_base ? RFT_ROLE_BASE : RFT_ROLE_NODE;
  settings.node_id = node_id;
  settings.node_count = std::max(planned_slots(site), RFT_MIN_NODES);
  rft_put16(settings.network_id, network.id);
  rft_put16(settings.slot_us, slot_us(network.slot_ms, settings.node_count));
  settings.idle_slots = network.idle_slots;
  settings.power_half_dbm = static_cast<int8_t>(std::floor(2 * network.power_dbm));
  settings.framing = is_base ? framing : RFT_FRAMING_NATIVE;

  const std::vector<int> channels = planned_channels(network);
  settings.channel_count = channels.size();
  std::ranges::copy(channels, settings.channels);
  return settings;
}

std::string role_name(int node_id) {
  return node_id == kBaseStation ? "the base station" : fmt::format("node {}", node_id);
}

std::vector<SettingsField> network_fields(const RftSettings& settings) {
  const int channel_count = std::min<int>(settings.channel_count, RFT_MAX_CHANNELS);
  return {{"nodes", fmt::format("{}", settings.node_count)},
          {"network.id", fmt::format("{}", rft_get16(settings.network_id))},
          {"network.channels", join_numbers({settings.channels, settings.channels + channel_count})},
          {"network.slot_ms", fmt::format("{}", rft_get16(settings.slot_us) / 1000.0)},
          {"network.idle_slots", fmt::format("{}", settings.idle_slots)},
          {"network.power_dbm", fmt::format("{}", settings.power_half_dbm / 2.0)}};
}

int settings_image_address() {
  return RFT_SETTINGS_ADDRESS + RFT_FLASH_PAGE_SIZE;
}

std::string settings_image(const RftSettings& settings) {
  RftSettingsRecord record{.settings = settings};
  rft_record_seal(&record, 0);
  return {reinterpret_cast<const char*>(&record), sizeof record};
}

}  // namespace rftrack
