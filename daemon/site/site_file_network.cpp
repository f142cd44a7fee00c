#include "site/site_file_network.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "site/link_columns.h"
#include "site/site_file_keys.h"

namespace rftrack {
namespace {

using namespace site_keys;

/// `others` is the other of the two lists, as far as it has been read.
void read_channels(const SiteValue& list, std::vector<int>& channels, const std::vector<int>& others) {
  for (const SiteValue& item : list.items(kMaxChannels, "[26, 16, 21, 11]")) {
    const int channel = item.integer(kFirstChannel, kFirstChannel + kMaxChannels - 1);
    if (std::ranges::count(channels, channel) > 0) {
      item.fail(fmt::format("channel {} is listed twice; list each one once", channel));
    }
    if (std::ranges::count(others, channel) > 0) {
      item.fail(fmt::format(
          "channel {} is in both 'channels' and 'avoid_channels'; take it out of 'channels', and provision "
          "the dongles again if they have it",
          channel));
    }
    channels.push_back(channel);
  }
}

std::string read_columns(const SiteValue& value) {
  std::string list = value.is_list() ? "" : value.text();
  if (value.is_list()) {
    for (const SiteValue& item : value.items(kMaxListSize, "[t, tx, rx, rss]"))
      list.append(list.empty() ? "" : ",").append(item.text());
  }
  try {
    return parse_column_list(list).text();
  } catch (const Error& error) {
    value.fail(error.what());
  }
}

}  // namespace

void NetworkReader::read(const SiteValue& section) {
  NetworkSettings& network = site_.network;
  const auto read_used = [&](const SiteValue& list) {
    read_channels(list, network.channels, network.avoid_channels);
  };
  const auto read_avoided = [&](const SiteValue& list) {
    read_channels(list, network.avoid_channels, network.channels);
    if (std::ssize(network.avoid_channels) == kMaxChannels) {
      list.fail("this leaves no channel for the dongles; list only those that other networks use");
    }
  };
  const auto read_slots = [&](const SiteValue& value) {
    network.slots = slots_.emplace(value).integer(2, kMaxNodes);
  };
  section.read_keys({{"channels", read_used},
                     {"avoid_channels", read_avoided},
                     {"slots", read_slots},
                     {"columns", [&](const SiteValue& value) { network.columns = read_columns(value); }},
                     number("slot_ms", network.slot_ms, 0.1, 1000),
                     integer("idle_slots", network.idle_slots, 0, 255),
                     integer("id", network.id, 0, 65535),
                     number("power_dbm", network.power_dbm, -30, 10)});
}

void NetworkReader::check() const {
  int highest_id = 0;
  for (const Node& node : site_.listed_nodes()) highest_id = std::max(highest_id, node.id);
  if (!slots_ || site_.network.slots >= highest_id) return;
  slots_->fail(fmt::format(
      "node {0} has no slot among {1}; give it a free id up to {1}, or raise this to {0} or more and "
      "provision every dongle again",
      highest_id, site_.network.slots));
}

}  // namespace rftrack
