#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "proto/frames.h"

namespace rftrack::bench {

using Bytes = std::vector<uint8_t>;

template <typename T>
Bytes bytes_of(const T& value) {
  const auto* first = reinterpret_cast<const uint8_t*>(&value);
  return {first, first + sizeof value};
}

/// Valid settings for node 1, with 2.9 ms slots unless that many nodes need more.
RftSettings network_settings(int nodes, const std::vector<int>& channels, int network_id = 1);

/// The same settings for another node, or for the base station if `node_id` is 0.
RftSettings for_dongle(RftSettings settings, int node_id);

Bytes make_frame(uint8_t type, const Bytes& body);

/// The bodies of a stream's sound frames of one type.
std::vector<Bytes> find_bodies(std::span<const uint8_t> stream, uint8_t type);

/// The same as structs, padded with zeros.
template <typename T>
std::vector<T> find_frames(std::span<const uint8_t> stream, uint8_t type) {
  std::vector<T> found;
  for (Bytes& body : find_bodies(stream, type)) {
    body.resize(sizeof(T));
    std::memcpy(&found.emplace_back(), body.data(), sizeof(T));
  }
  return found;
}

}  // namespace rftrack::bench
