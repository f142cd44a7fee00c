#include "firmware/bench/frames.h"

#include <algorithm>

namespace rftrack::bench {

RftSettings network_settings(int nodes, const std::vector<int>& channels, int network_id) {
  RftSettings settings{};
  settings.version = RFT_SETTINGS_VERSION;
  settings.node_count = nodes;
  rft_put16(settings.network_id, network_id);
  rft_put16(settings.slot_us, std::max<uint16_t>(2900, rft_min_slot_us(nodes)));
  settings.power_half_dbm = RFT_MAX_POWER_HALF_DBM;
  settings.channel_count = channels.size();
  std::copy(channels.begin(), channels.end(), settings.channels);
  return for_dongle(settings, 1);
}

RftSettings for_dongle(RftSettings settings, int node_id) {
  settings.role = node_id == 0 ? RFT_ROLE_BASE : RFT_ROLE_NODE;
  settings.node_id = node_id;
  return settings;
}

Bytes make_frame(uint8_t type, const Bytes& body) {
  Bytes frame(RFT_MAX_FRAME_SIZE);
  std::copy(body.begin(), body.end(), frame.begin() + RFT_FRAME_BODY_AT);
  frame.resize(rft_frame_seal(frame.data(), type, body.size()));
  return frame;
}

std::vector<Bytes> find_bodies(std::span<const uint8_t> stream, uint8_t type) {
  std::vector<Bytes> bodies;
  RftReader reader{};
  for (const uint8_t byte : stream) {
    if (rft_reader_push(&reader, byte) != RFT_READ_FRAME || reader.frame[RFT_FRAME_TYPE_AT] != type) continue;
    const uint8_t* body = reader.frame + RFT_FRAME_BODY_AT;
    bodies.emplace_back(body, body + reader.frame[RFT_FRAME_BODY_SIZE_AT]);
  }
  return bodies;
}

}  // namespace rftrack::bench
