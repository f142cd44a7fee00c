#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <tuple>
#include <vector>

#include "input/capture.h"
#include "input/frames/frame.h"

namespace rftrack::test {

/// Sender's id, receiver's id, channel, RSS, and the time in whole microseconds.
using Measurement = std::tuple<int, int, int, int, long>;

/// A network that is played slot by slot, as the radios would: each node keeps what it last heard, and sends
/// that in its turn. It also keeps when and where each value was measured, which the matrix must recover.
struct Network {
  struct Sent {
    Frame frame;
    double t_s = 0;
    std::vector<double> measured_s;
    std::vector<int> measured_on;
  };

  int slots = 6;
  std::vector<int> channels = {26, 16, 21, 11};
  int idle_slots = 0;
  uint16_t first_counter = 65'500;
  unsigned seed = 1;

  Site site() const {
    Site site;
    for (int id = 1; id <= slots; ++id) site.nodes.push_back({id, {1.0 * id, 1.0 * (id % 2)}});
    site.network = {.channels = channels, .idle_slots = idle_slots};
    return site;
  }

  /// The frames of `cycles` cycles, from the first channel on. The network was already running.
  std::vector<Sent> play(int cycles) const {
    std::mt19937 random(seed);
    std::vector<Sent> memory(slots,
                             {{.slots = slots}, 0, std::vector<double>(slots), std::vector<int>(slots)});
    std::vector<Sent> sent;
    for (int cycle = -1; cycle < cycles; ++cycle) {
      const int channel = channels[(cycle + channels.size()) % channels.size()];
      for (int tx = 0; tx < slots; ++tx) {
        const double t_s = (cycle * (slots + idle_slots) + tx) * 2.9e-3;
        for (int rx = 0; rx < slots; ++rx) {
          // -17 and -66 are the end marker.
          const int pick = static_cast<int>(random() % 100);
          const int rss = pick < 10 ? -17 : pick < 20 ? -66 : pick < 25 ? kNotHeard : 22 - pick;
          memory[rx].frame.rss_dbm[tx] = static_cast<int8_t>(rx == tx ? kNotHeard : rss);
          memory[rx].measured_s[tx] = t_s;
          memory[rx].measured_on[tx] = channel;
        }
        Sent& own = memory[tx];
        own.frame.counter = static_cast<uint16_t>(first_counter + cycle * slots + tx);
        own.frame.sender = tx + 1;
        own.frame.channel = channel;
        own.t_s = t_s;
        if (cycle >= 0) sent.push_back(own);
      }
    }
    return sent;
  }
};

inline std::string bytes_of(const std::vector<Network::Sent>& sent, Framing framing = Framing::kSpare) {
  std::string bytes;
  for (const Network::Sent& one : sent) append_frame(one.frame, framing, bytes);
  return bytes;
}

/// What these frames carry, sorted. Times count from the first frame.
inline std::vector<Measurement> measurements_in(const std::vector<Network::Sent>& sent) {
  std::vector<Measurement> measurements;
  for (const Network::Sent& one : sent) {
    for (int tx = 0; tx < one.frame.slots; ++tx) {
      if (one.frame.rss_dbm[tx] == kNotHeard) continue;
      measurements.emplace_back(tx + 1, one.frame.sender, one.measured_on[tx], one.frame.rss_dbm[tx],
                                std::lround(1e6 * std::max(0.0, one.measured_s[tx] - sent.front().t_s)));
    }
  }
  std::sort(measurements.begin(), measurements.end());
  return measurements;
}

/// For sites whose ids have no gaps.
inline std::vector<Measurement> measurements_in(const std::vector<Column>& columns) {
  std::vector<Measurement> measurements;
  for (const Column& column : columns) {
    for (int rx = 0; rx < kMaxNodes; ++rx) {
      if (column.rss_dbm[rx] == kNotHeard) continue;
      measurements.emplace_back(column.tx + 1, rx + 1, column.channel, column.rss_dbm[rx],
                                std::lround(1e6 * column.t_s));
    }
  }
  std::sort(measurements.begin(), measurements.end());
  return measurements;
}

inline std::vector<Measurement> without_times(std::vector<Measurement> measurements) {
  for (Measurement& measurement : measurements) std::get<4>(measurement) = 0;
  return measurements;
}

struct Decoded {
  std::vector<Column> columns;
  InputSummary summary;

  std::vector<Measurement> measurements() const { return measurements_in(columns); }
};

inline Decoded decode(std::string_view bytes, const Site& site, size_t chunk_bytes = 4096) {
  Decoded decoded;
  CaptureDecoder decoder(site, "capture", [&](const Column& column) { decoded.columns.push_back(column); });
  for (size_t at = 0; at < bytes.size(); at += chunk_bytes) decoder.feed(bytes.substr(at, chunk_bytes));
  decoded.summary = decoder.finish();
  return decoded;
}

inline bool same_column(const Column& a, const Column& b) {
  return std::tie(a.t_s, a.now_s, a.tx, a.channel, a.ends_record, a.rss_dbm) ==
         std::tie(b.t_s, b.now_s, b.tx, b.channel, b.ends_record, b.rss_dbm);
}

inline bool same_columns(const std::vector<Column>& a, const std::vector<Column>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), same_column);
}

}  // namespace rftrack::test
