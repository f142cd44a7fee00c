#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "input/column.h"

namespace rftrack {

/// How a base station lays out its frames. The values are those of RftFraming in proto/frames.h.
enum class Framing : uint8_t {
  kNative,       ///< Our firmware's, with a length and a CRC.
  kSpare,        ///< multi-Spin, ending in channel and a spare byte: N + 7 bytes.
  kPlain,        ///< multi-Spin, ending in channel: N + 6 bytes.
  kCorrelation,  ///< multi-Spin, ending in N correlation bytes and channel: 2N + 6 bytes.
};

/// One node's transmission, as the base station passes it on.
struct Frame {
  uint16_t counter = 0;  ///< Goes up by one per node slot, and wraps.
  int sender = 1;        ///< Its id, from 1.
  int channel = kFirstChannel;
  int slots = 0;  ///< N, the node slots in a cycle.
  /// What the sender last heard of ids 1 to N. Those after its own are from the cycle and channel before.
  std::array<int8_t, kMaxNodes> rss_dbm{};

  friend bool operator==(const Frame&, const Frame&) = default;
};

constexpr bool is_channel(int number) {
  return number >= kFirstChannel && number < kFirstChannel + kMaxChannels;
}

/// A counter step above this is a restart, not a silence.
constexpr int kMaxCounterStep = 1000;

/// Whether the counter, sender and channel of `next` fit a frame that was sent after `last`.
bool follows(const Frame& last, const Frame& next);

/// Appends the frame as a base station would send it.
void append_frame(const Frame& frame, Framing framing, std::string& bytes);

}  // namespace rftrack
