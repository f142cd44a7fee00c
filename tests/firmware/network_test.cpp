// Copies of the real firmware over a simulated radio.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <set>

#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"
#include "support/catch.h"

namespace rftrack::bench {
namespace {

const std::vector<int> kFourChannels = {26, 16, 21, 11};
const std::vector<int> kAllChannels = {11, 13, 15, 17, 19, 21, 23, 25, 12, 14, 16, 18, 20, 22, 24, 26};

/// A level that tells who measured whom, on which channel and in which slot.
int telltale_dbm(int sender_id, int receiver_id, int channel, uint16_t counter) {
  return -10 - (7 * sender_id + 13 * receiver_id + 29 * channel + counter) % 89;
}

/// One network, and what an observer who hears everything can say about it.
struct Trial {
  Trial(const RftSettings& network, uint64_t seed)
      : settings(network), world(seed), dongles(world.add_network(network)), latest(dongles.size()) {
    world.observe = [this](const Transmission& sent) {
      if (sent.sender < 1 || sent.sender > nodes()) return;
      collisions += !sent.overlapped_by.empty();
      const auto count = sent.slot_count(nodes());
      if (!count) return;
      const uint32_t slots = *count + *count / nodes() * settings.idle_slots;
      latest[sent.sender] = {sent.start_us, sent.start_us - slots * slot_us()};
    };
    world.rss_dbm = [this](const Transmission& sent, const Dongle& receiver) {
      return telltale_dbm(sent.sender, receiver.node_id, sent.channel, sent.slot_count(nodes()).value_or(0));
    };
  }

  int nodes() const { return settings.node_count; }
  double slot_us() const { return rft_get16(settings.slot_us); }
  double cycle_s() const { return 1e-6 * slot_us() * (nodes() + settings.idle_slots); }
  Dongle& base() { return *dongles[0]; }

  /// Powers the base station, then the nodes in a random order over this long.
  void boot(double spread_s = 0.5) {
    host.emplace(plug_in(base()));
    std::vector<Dongle*> waiting(dongles.begin() + 1, dongles.end());
    while (!waiting.empty()) {
      const auto next = waiting.begin() + static_cast<int>(world.uniform(0, waiting.size()));
      reboot(**next);
      waiting.erase(next);
      world.run_for(world.uniform(0, 2 * spread_s / nodes()));
    }
  }

  void reboot(Dongle& dongle) {
    dongle.power_on();
    latest[dongle.index] = {};
  }

  /// Whether every powered node from `first` to `last` has lately sent on one and the same schedule.
  bool in_step(int first = 1, int last = RFT_MAX_NODES) const {
    double earliest_us = kNever;
    double latest_us = -kNever;
    for (int id = first; id <= std::min(last, nodes()); ++id) {
      if (!dongles[id]->firmware) continue;
      if (world.now_us() - latest[id].start_us > 3e6 * cycle_s()) return false;
      earliest_us = std::min(earliest_us, latest[id].origin_us);
      latest_us = std::max(latest_us, latest[id].origin_us);
    }
    return latest_us - earliest_us < 300;
  }

  double settle(double limit_s = 30) {
    return world.run_until([this] { return in_step(); }, limit_s);
  }

  void boot_and_settle() {
    boot();
    REQUIRE(settle() < kNever);
    world.run_for(2);
  }

  /// What the base station reports over this long.
  std::vector<RftMeasurement> listen(double duration_s) {
    base().serial_output.clear();
    collisions = 0;
    world.run_for(duration_s);
    return find_frames<RftMeasurement>(base().serial_output, RFT_TYPE_MEASUREMENT);
  }

  /// Runs on, and checks that the network stays whole, never collides, and reports the true levels. Returns
  /// the shares of transmissions that were reported and of those reports' levels that were measured.
  std::pair<double, double> check_steady(double duration_s) {
    const auto frames = listen(duration_s);
    CHECK(collisions == 0);
    CHECK(in_step());
    int measured = 0;
    int wrong = 0;
    for (const RftMeasurement& frame : frames) {
      const int hops = settings.channel_count;
      const auto hop =
          std::find(settings.channels, settings.channels + hops, frame.channel) - settings.channels;
      const int channel_before = settings.channels[(hop + hops - 1) % hops];
      wrong += frame.rss_dbm[frame.sender - 1] != RFT_NOT_HEARD;
      for (int id = 1; id <= nodes(); ++id) {
        if (frame.rss_dbm[id - 1] == RFT_NOT_HEARD) continue;
        const uint16_t counter = rft_get16(frame.counter) - (frame.sender - id + nodes()) % nodes();
        const int channel = id < frame.sender ? frame.channel : channel_before;
        wrong += frame.rss_dbm[id - 1] != telltale_dbm(id, frame.sender, channel, counter);
        ++measured;
      }
    }
    CHECK(wrong == 0);
    return {frames.size() / (nodes() * duration_s / cycle_s()), measured / (frames.size() * (nodes() - 1.0))};
  }

  /// Nodes up to `last_of_first_half`, and the base station, can hear only each other; so can the rest.
  void split(int last_of_first_half) {
    world.in_range = [=](int a, int b) { return (a <= last_of_first_half) == (b <= last_of_first_half); };
  }

  void heal() {
    world.in_range = [](int, int) { return true; };
  }

  RftStatus status() { return host.value().ask(RFT_TYPE_GET_SETTINGS).status; }

  struct Sent {
    double start_us = -kNever;
    double origin_us = 0;  ///< When its schedule would have begun, at the nominal rate.
  };

  RftSettings settings;
  World world;
  std::vector<Dongle*> dongles;
  std::vector<Sent> latest;
  std::optional<UsbHost> host;
  int collisions = 0;
};

struct Delays {
  std::vector<double> start_s, rejoin_s, merge_s;
};

/// 20 nodes on 16 channels, of which one is jammed, with a fifth of all receptions lost.
void live_a_hard_life(uint64_t seed, Delays& delays) {
  CAPTURE(seed);
  Trial trial(network_settings(20, kAllChannels), seed);
  World& world = trial.world;
  world.loss = 0.2;
  world.jammed_channels = {kAllChannels[(seed - 1) % kAllChannels.size()]};
  for (int id = 1; id <= 20; ++id) trial.dongles[id]->clock_rate = id <= 10 ? 1 - 40e-6 : 1 + 40e-6;

  trial.boot(world.uniform(0, 3));
  delays.start_s.push_back(trial.settle());
  REQUIRE(delays.start_s.back() < 10);
  world.run_for(2);
  const auto [reported, measured] = trial.check_steady(5);
  CHECK(reported == Approx(0.8 * 15 / 16).margin(0.04));
  CHECK(measured == Approx(0.8 * 29 / 30).margin(0.04));

  trial.collisions = 0;
  for (int round = 0; round < 8; ++round) {
    Dongle& node = *trial.dongles[static_cast<int>(world.uniform(1, 21))];
    node.power_off();
    world.run_for(world.uniform(0, 2));
    trial.reboot(node);
    delays.rejoin_s.push_back(trial.settle());
    CHECK(delays.rejoin_s.back() < 2);
  }
  CHECK(trial.collisions == 0);

  // One half also loses power while they are apart, so it comes back at another place in the hop order.
  trial.split(10);
  for (int id = 11; id <= 20; ++id) trial.reboot(*trial.dongles[id]);
  REQUIRE(world.run_until([&] { return trial.in_step(1, 10) && trial.in_step(11, 20); }, 20) < kNever);
  REQUIRE_FALSE(trial.in_step());
  trial.heal();
  delays.merge_s.push_back(trial.settle(60));
  CHECK(delays.merge_s.back() < 20);
  world.run_for(2);
  CHECK(trial.check_steady(3).first > 0.7);
}

TEST_CASE("20 nodes keep in step through loss, jamming, reboots and a split", "[network]") {
  Delays delays;
  for (uint64_t seed = 1; seed <= 5; ++seed) live_a_hard_life(seed, delays);
}

TEST_CASE("the delays that the manual gives", "[.figures]") {
  Delays delays;
  for (uint64_t seed = 1; seed <= 100; ++seed) live_a_hard_life(seed, delays);
  const auto print = [](const char* name, std::vector<double>& values_s) {
    std::ranges::sort(values_s);
    fmt::print("{}: median {:.2f} s, longest {:.2f} s of {}\n", name, values_s[values_s.size() / 2],
               values_s.back(), values_s.size());
  };
  print("start", delays.start_s);
  print("rejoin", delays.rejoin_s);
  print("merge", delays.merge_s);
}

TEST_CASE("networks of every size report each level once, by the previous-channel rule", "[network]") {
  const auto [nodes, channels, idle_slots] = GENERATE(table<int, std::vector<int>, int>(
      {{2, {15}, 0}, {2, kAllChannels, 0}, {8, kFourChannels, 3}, {30, kAllChannels, 0}, {64, {11, 26}, 0}}));
  CAPTURE(nodes, channels.size());
  RftSettings settings = network_settings(nodes, channels);
  settings.idle_slots = idle_slots;
  Trial trial(settings, 1);
  trial.boot_and_settle();
  const auto [reported, measured] = trial.check_steady(2);
  CHECK(reported == Approx(1).margin(0.005));
  CHECK(measured == 1);
}

TEST_CASE("the counter keeps time as well as the crystals do, and wraps cleanly", "[network]") {
  Trial trial(network_settings(3, kFourChannels), 1);
  trial.boot_and_settle();
  const auto frames = trial.listen(200);
  REQUIRE(frames.size() > 65536);
  CHECK(frames.size() * 2900e-6 == Approx(200).epsilon(100e-6));
  const auto skips = [](const RftMeasurement& a, const RftMeasurement& b) {
    return rft_get16(b.counter) != uint16_t(rft_get16(a.counter) + 1) || b.sender != a.sender % 3 + 1;
  };
  CHECK((std::ranges::adjacent_find(frames, skips) == frames.end()));
}

TEST_CASE("halves that drifted apart collide when they meet, and then merge", "[network]") {
  Trial trial(network_settings(20, kFourChannels), 1);
  for (int id = 1; id <= 20; ++id) trial.dongles[id]->clock_rate = id <= 10 ? 1 - 40e-6 : 1 + 40e-6;
  trial.boot_and_settle();
  trial.split(10);
  trial.world.run_for(40);
  trial.collisions = 0;
  trial.world.run_for(1);
  REQUIRE_FALSE(trial.in_step());
  REQUIRE(trial.collisions > 0);
  trial.heal();
  CHECK(trial.settle() < 2);
  trial.world.run_for(1);
  CHECK(trial.check_steady(2).first > 0.99);
}

TEST_CASE("halves merge even if each sends only while the other does", "[network]") {
  const auto channels = GENERATE(std::vector<int>{20}, kAllChannels);
  Trial trial(network_settings(8, channels), 1);
  trial.host.emplace(plug_in(trial.base()));
  trial.split(4);
  // The older node of each half founds its schedule: the second, three and a half cycles after the first.
  for (const int id : {1, 5, 2, 6, 3, 7, 4, 8}) {
    trial.dongles[id]->clock_rate = 1;
    trial.reboot(*trial.dongles[id]);
    trial.world.run_for(3.5 * trial.cycle_s());
  }
  trial.world.run_for(6);
  REQUIRE((trial.in_step(1, 4) && trial.in_step(5, 8)));
  const double apart_us = trial.latest[5].origin_us - trial.latest[1].origin_us;
  REQUIRE(apart_us == Approx(28 * 2900).margin(500));
  trial.heal();
  CHECK(trial.settle(120) < kNever);
}

TEST_CASE("a chain of nodes that hear only their neighbours shares one schedule", "[network]") {
  Trial trial(network_settings(6, kFourChannels), 1);
  trial.world.in_range = [](int a, int b) { return b == 0 || std::abs(a - b) == 1; };
  trial.boot();
  REQUIRE(trial.settle(60) < kNever);
  trial.world.run_for(2);
  CHECK(trial.check_steady(10).first > 0.97);
}

TEST_CASE("no node is the master, and dead ones cost the others little", "[network]") {
  Trial trial(network_settings(12, kAllChannels), 1);
  trial.boot_and_settle();
  const int first_dead = GENERATE(1, 7);
  for (int id = first_dead; id < first_dead + 6; ++id) trial.dongles[id]->power_off();
  trial.world.run_for(1);
  const auto [reported, measured] = trial.check_steady(10);
  CHECK(reported > 0.98 * 6 / 12);
  CHECK(measured > 0.97 * 5 / 11);
}

TEST_CASE("a new node takes a spare slot, and disturbs none of the others", "[network]") {
  Trial trial(network_settings(24, kAllChannels), 1);
  trial.boot();
  for (int id = 21; id <= 24; ++id) trial.dongles[id]->power_off();
  REQUIRE(trial.settle() < kNever);
  trial.world.run_for(3);
  const auto [reported, measured] = trial.check_steady(20);
  // The shares of what 20 nodes in 24 slots could give.
  const double frames = reported * 24 / 20;
  const double levels = frames * measured * 23 / 19;
  CAPTURE(frames, levels);
  CHECK(levels > 0.97);

  trial.collisions = 0;
  trial.reboot(*trial.dongles[21]);
  const double join_s = trial.settle();
  CHECK(join_s < 2);
  CHECK(trial.collisions == 0);
  trial.world.run_for(1);
  CHECK(trial.check_steady(5).first > 0.98 * 21 / 24);
}

TEST_CASE("a dongle sends only on its own channels, even while it is alone and searches", "[network]") {
  Trial trial(network_settings(6, {26, 16, 21}), 1);
  std::set<int> used;
  trial.world.observe = [&](const Transmission& sent) { used.insert(sent.channel); };
  trial.world.in_range = [](int, int) { return false; };
  trial.boot();
  trial.world.run_for(10);
  trial.split(3);
  trial.world.run_for(5);
  trial.heal();
  trial.world.run_for(5);
  CHECK(used == std::set{16, 21, 26});
}

TEST_CASE("a node that cannot hear does not lead the others away", "[network]") {
  Trial trial(network_settings(6, kFourChannels), 1);
  trial.boot_and_settle();
  trial.dongles[6]->clock_rate = 1.005;  // It soon runs far ahead.
  trial.world.in_range = [](int, int receiver) { return receiver != 6; };
  trial.world.run_for(1);
  const double origin_us = trial.latest[1].origin_us;
  trial.world.run_for(20);
  CHECK(trial.in_step(1, 5));
  CHECK(trial.latest[1].origin_us == Approx(origin_us).margin(5000));
  CHECK_FALSE(trial.dongles[6]->shows_in_step());
}

TEST_CASE("frames of other networks and strangers are ignored", "[network]") {
  Trial trial(network_settings(6, kFourChannels), 1);
  const RftSettings other =
      GENERATE(network_settings(6, kFourChannels, 2), network_settings(6, {11, 16, 21, 26}));
  for (Dongle* neighbour : trial.world.add_network(other)) neighbour->power_on();
  trial.world.run_for(5);  // Theirs is the older schedule, which would win if it counted.
  const double booted_us = trial.world.now_us();
  trial.boot_and_settle();
  CHECK(trial.latest[1].origin_us > booted_us);

  const double origin_us = trial.latest[1].origin_us;
  trial.base().serial_output.clear();
  for (int count = 0; count < 300; ++count) {
    Bytes junk(static_cast<size_t>(trial.world.uniform(1, 126)));
    for (uint8_t& byte : junk) byte = static_cast<uint8_t>(trial.world.uniform(0, 256));
    trial.world.transmit(-1, kFourChannels[count % 4], junk, trial.world.now_us());
    trial.world.run_for(0.01);
  }
  CHECK(trial.in_step());
  CHECK(trial.latest[1].origin_us == Approx(origin_us).margin(1000));
  const size_t frames = find_bodies(trial.base().serial_output, RFT_TYPE_MEASUREMENT).size();
  CHECK(frames > 600);
  CHECK(frames <= 3 / 2900e-6 + 1);
}

TEST_CASE("a radio that overflows or hangs is restarted, and the fault is counted", "[network]") {
  Trial trial(network_settings(6, {15}), 1);
  trial.boot_and_settle();
  trial.base().radio.overflowed = true;
  trial.dongles[2]->radio.overflowed = true;
  trial.dongles[3]->radio.stuck = true;
  trial.world.run_for(6 * trial.cycle_s());
  CHECK(trial.check_steady(1).second == 1);
  CHECK(rft_get32(trial.status().radio_faults) == 1);

  UsbHost last_node(*trial.dongles[6]);
  last_node.enumerate();
  last_node.open();
  trial.world.run_until([&] { return trial.world.now_us() - trial.latest[2].start_us < 4000; }, 1);
  trial.dongles[6]->radio.stuck = true;  // Its next frame never leaves.
  trial.world.run_for(2 * trial.cycle_s());
  CHECK(rft_get32(last_node.ask(RFT_TYPE_GET_SETTINGS).status.radio_faults) == 1);
}

TEST_CASE("the LEDs show not provisioned, searching and in step", "[network]") {
  World world;
  Dongle& blank = world.add_dongle();
  const auto dongles = world.add_network(network_settings(2, kFourChannels));
  const auto watch = [&](const Dongle& dongle) {
    std::set<int> seen;
    for (int glance = 0; glance < 15; ++glance) {
      world.run_for(0.1);
      seen.insert(dongle.leds);
    }
    return seen;
  };
  constexpr int kDark = 0, kRed = 1, kGreen = 2;
  blank.power_on();
  dongles[1]->power_on();
  CHECK(watch(blank) == std::set{kDark, kRed});
  CHECK(blank.radio.channel == 0);
  CHECK(watch(*dongles[1]) == std::set{kDark, kGreen});
  dongles[2]->power_on();
  world.run_for(2);
  CHECK(watch(*dongles[1]) == std::set{kGreen});
  dongles[2]->power_off();
  CHECK(watch(*dongles[1]) == std::set{kDark, kGreen});
}

TEST_CASE("a base station whose host stops reading drops whole frames, and says how many", "[base]") {
  Trial trial(network_settings(20, kFourChannels), 1);
  trial.boot_and_settle();
  const uint32_t dropped_before = rft_get32(trial.status().dropped_frames);
  trial.base().serial_output.clear();
  trial.world.run_for(0.1);
  trial.base().host_reads = false;
  trial.world.run_for(3);
  CHECK(trial.base().shows_in_step());
  trial.base().host_reads = true;
  trial.world.run_for(1.5);

  const Bytes& stream = trial.base().serial_output;
  const auto frames = find_frames<RftMeasurement>(stream, RFT_TYPE_MEASUREMENT);
  const int missing =
      rft_get16(frames.back().counter) - rft_get16(frames.front().counter) + 1 - frames.size();
  const auto statuses = find_frames<RftStatus>(stream, RFT_TYPE_STATUS);
  CHECK(missing > 900);
  CHECK(statuses.size() >= 4);
  CHECK(statuses.back().state == RFT_STATE_IN_STEP);
  CHECK(rft_get32(statuses.back().dropped_frames) == dropped_before + missing);
}

TEST_CASE("a port that is opened again starts with fresh frames", "[base]") {
  Trial trial(network_settings(4, kFourChannels), 1);
  trial.boot_and_settle();
  const uint16_t before = rft_get16(trial.listen(0.1).back().counter);
  trial.base().host_reads = false;
  trial.world.run_for(0.1);
  UsbHost& host = trial.host.value();
  host.close();
  trial.world.run_for(1);
  host.open();
  CHECK(rft_get16(trial.listen(0.1).front().counter) - before > 1.1 / 2900e-6);
}

TEST_CASE("classic framing gives multi-Spin frames and nothing else", "[base]") {
  const auto [framing, size] =
      GENERATE(table<int, size_t>({{RFT_FRAMING_CLASSIC_SPARE, 5 + 7}, {RFT_FRAMING_CLASSIC_PLAIN, 5 + 6}}));
  RftSettings settings = network_settings(5, kFourChannels);
  settings.framing = framing;
  Trial trial(settings, 1);
  trial.boot_and_settle();
  const Bytes& stream = trial.base().serial_output;
  REQUIRE(stream.size() > 600 * size);
  REQUIRE(stream.size() % size == 0);
  for (size_t at = stream.size() - 400 * size; at < stream.size(); at += size) {
    const uint16_t counter = rft_get16(&stream[at]);
    const int sender = counter % 5 + 1;
    const int channel = kFourChannels[counter / 5 % 4];
    Bytes expected = {stream[at], stream[at + 1], uint8_t(sender)};
    for (int id = 1; id <= 5; ++id) {
      const uint16_t sent = counter - (sender - id + 5) % 5;
      expected.push_back(id == sender ? 127 : telltale_dbm(id, sender, kFourChannels[sent / 5 % 4], sent));
    }
    expected.push_back(channel);
    expected.resize(size - 2);
    expected.insert(expected.end(), {0xEF, 0xBE});
    REQUIRE(Bytes(&stream[at], &stream[at] + size) == expected);
  }
}

}  // namespace
}  // namespace rftrack::bench
