#pragma once

#include <functional>
#include <random>

#include "firmware/bench/dongle.h"

namespace rftrack::bench {

struct Transmission {
  int sender = -1;  ///< Index of the dongle, or -1 for a stranger.
  int channel = 0;
  double start_us = 0;
  double end_us = 0;
  Bytes bytes;
  std::vector<int> overlapped_by;  ///< Senders of others on the same channel.

  /// Node slots since the schedule's founding, if it is a node's report in a network of that size.
  std::optional<uint32_t> slot_count(int nodes) const;
};

/// Dongles, the air between them and the passing of time. Every crystal is off by up to 40 ppm, and the
/// firmware reacts to anything up to 40 us late. Frames that overlap at a receiver are both lost to it.
class World {
 public:
  explicit World(uint64_t seed = 1) : random_(seed) {}

  /// A dongle with blank flash, not yet powered.
  Dongle& add_dongle();

  /// Provisioned dongles, not yet powered: the base station, then each node by id.
  std::vector<Dongle*> add_network(const RftSettings& settings);

  void run_for(double duration_s);

  /// Returns the seconds that passed, or kNever if the limit did first.
  double run_until(const std::function<bool()>& done, double limit_s);

  /// Has the firmware look at its hardware soon.
  void wake(Dongle& dongle);

  /// Sends after the radio's turnaround, and returns when the frame will end.
  double transmit(int sender, int channel, const Bytes& bytes, double ordered_at_us);

  double now_us() const { return now_us_; }
  double uniform(double low, double high) { return low + (high - low) * (random_() >> 11) * 0x1p-53; }

  double loss = 0;  ///< Of each frame, at each receiver by itself.
  std::vector<int> jammed_channels;
  std::function<bool(int sender, int receiver)> in_range = [](int, int) { return true; };
  /// RFT_NOT_HEARD loses the frame.
  std::function<int(const Transmission&, const Dongle& receiver)> rss_dbm = [](auto&, auto&) { return -60; };
  /// Called as each transmission ends.
  std::function<void(const Transmission&)> observe = [](const Transmission&) {};

 private:
  void deliver(const Transmission& transmission);
  bool hears(const Dongle& dongle, const Transmission& transmission);

  std::mt19937_64 random_;
  double now_us_ = 0;
  std::vector<std::unique_ptr<Dongle>> dongles_;
  std::vector<Transmission> on_air_;
};

}  // namespace rftrack::bench
