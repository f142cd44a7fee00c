#include <rapidcheck.h>

#include <cstring>

#include "base/error.h"
#include "input/frames/stream_decoder.h"
#include "input/health.h"
#include "input/network.h"
#include "proto/frames.h"
#include "support/catch.h"

namespace rftrack::test {
namespace {

using Sent = Network::Sent;

constexpr Framing kFramings[] = {Framing::kNative, Framing::kSpare, Framing::kPlain, Framing::kCorrelation};
constexpr double kSlotS = 2.9e-3;

Network random_network(std::mt19937& random) {
  Network network{
      .slots = random() % 8 == 0 ? 2 + static_cast<int>(random() % 63) : 4 + static_cast<int>(random() % 18),
      .channels = {11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26},
      .idle_slots = random() % 2 == 0 ? 0 : 3,
      .first_counter = static_cast<uint16_t>(random() % 3 == 0 ? 0xBEE0 : random()),
      .seed = static_cast<unsigned>(random())};
  std::shuffle(network.channels.begin(), network.channels.end(), random);
  network.channels.resize(1 + random() % 5);
  return network;
}

std::string error_of(std::string_view bytes, const Site& site) {
  try {
    decode(bytes, site);
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::string status_frame(uint32_t dropped_frames, int slot_us, uint8_t state = RFT_STATE_IN_STEP) {
  RftStatus status{.state = state,
                   .settings = {.node_count = 6, .channel_count = 4, .channels = {26, 16, 21, 11}}};
  rft_put32(status.dropped_frames, dropped_frames);
  rft_put16(status.settings.slot_us, slot_us);
  uint8_t frame[RFT_MAX_FRAME_SIZE] = {};
  std::memcpy(frame + RFT_FRAME_BODY_AT, &status, sizeof status);
  const size_t size = rft_frame_seal(frame, RFT_TYPE_STATUS, sizeof status);
  return {reinterpret_cast<const char*>(frame), size};
}

/// A live stream, with arrival times.
struct Live {
  explicit Live(const Site& site) : decoder(site, [this](const Column& c) { columns.push_back(c); }) {}

  void play(const std::vector<Sent>& sent, double start_s) {
    for (const Sent& one : sent) decoder.feed(bytes_of({one}), start_s + one.t_s - sent.front().t_s);
  }

  double now_s() const { return columns.back().now_s; }

  std::vector<Column> columns;
  StreamDecoder decoder;
};

TEST_CASE("frames have the published layouts") {
  const Frame frame{.counter = 0x1234, .sender = 2, .channel = 26, .slots = 2, .rss_dbm = {-60, kNotHeard}};
  const auto bytes = [&](Framing framing) { return bytes_of({{frame}}, framing); };
  CHECK(bytes(Framing::kPlain) == "\x34\x12\x02\xC4\x7F\x1A\xEF\xBE");
  CHECK(bytes(Framing::kSpare) == std::string("\x34\x12\x02\xC4\x7F\x1A\x00\xEF\xBE", 9));
  CHECK(bytes(Framing::kCorrelation) == "\x34\x12\x02\xC4\x7F\x6C\x7F\x1A\xEF\xBE");
}

TEST_CASE("every measurement comes out once, on its channel and at its time, through lost frames") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Network network = random_network(random);
    std::vector<Sent> sent = network.play(14);
    sent.erase(sent.begin(), sent.begin() + static_cast<int>(random() % network.slots));
    const unsigned loss_percent = random() % 30;
    std::erase_if(sent, [&](const Sent&) { return random() % 100 < loss_percent; });
    Site site = network.site();
    if (loss_percent < 10 && network.slots > 3) site.network.channels.clear();

    const Decoded decoded = decode(bytes_of(sent, kFramings[random() % 4]), site, 1 + random() % 200);
    RC_ASSERT(decoded.summary.records == sent.size());
    RC_ASSERT(describe_skipped(decoded.summary).empty());
    RC_ASSERT((decoded.measurements() == measurements_in(sent)));
    for (size_t at = 1; at < decoded.columns.size(); ++at) {
      const Column& column = decoded.columns[at];
      RC_ASSERT(column.t_s >= decoded.columns[at - 1].t_s && column.now_s >= decoded.columns[at - 1].now_s);
      RC_ASSERT(column.t_s <= column.now_s);
    }
  }));
}

TEST_CASE("a column is given out as soon as its last receiver has reported") {
  const Network network{.idle_slots = 3};
  const std::vector<Sent> sent = network.play(5);
  Live live(network.site());
  for (size_t at = 0; at < sent.size(); ++at) {
    live.decoder.feed(bytes_of({sent[at]}));
    if (at < 12) continue;
    const Column& column = live.columns.back();
    CHECK(live.columns.size() == at + 1);
    CHECK(column.tx == sent[at - 5].frame.sender - 1);
    CHECK(column.t_s == Approx(sent[at - 5].t_s));
    CHECK(column.now_s == Approx(sent[at].t_s));
    CHECK(column.ends_record);
  }
}

TEST_CASE("the layout is found whatever the counter starts at") {
  for (const int slots : {8, 20}) {
    for (int high_byte = 0; high_byte < 66; ++high_byte) {
      const Network network{.slots = slots, .first_counter = static_cast<uint16_t>(256 * high_byte + 13)};
      const std::vector<Sent> sent = network.play(2);
      for (const Framing framing : {Framing::kSpare, Framing::kPlain, Framing::kCorrelation}) {
        REQUIRE(decode(bytes_of(sent, framing), {}).summary.slots == slots);
      }
    }
  }
}

TEST_CASE("layouts of the same size are told apart") {
  SECTION("a spare byte that looks like a channel") {
    const Network network;
    std::string bytes = bytes_of(network.play(4));
    for (size_t at = 10; at < bytes.size(); at += 13) bytes[at] = 20;
    CHECK(decode(bytes, {}).summary.format == "multi-spin-spare");
  }
  SECTION("unused slots that look like correlation bytes") {
    std::vector<Sent> sent = Network{.slots = 12}.play(6);
    std::erase_if(sent, [](const Sent& one) { return one.frame.sender > 6; });
    for (Sent& one : sent) std::fill_n(&one.frame.rss_dbm[6], 6, kNotHeard);
    const InputSummary summary = decode(bytes_of(sent, Framing::kPlain), Network().site()).summary;
    CHECK(summary.format == "multi-spin");
    CHECK(summary.slots == 12);
  }
}

TEST_CASE("junk and cut frames cost only the damaged frame") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    const Network network = random_network(random);
    const Framing framing = kFramings[random() % 4];
    std::vector<Sent> whole;
    std::string bytes;
    bool after_damage = false;
    for (const Sent& one : network.play(12)) {
      const std::string frame = bytes_of({one}, framing);
      const unsigned fate = std::exchange(after_damage, false) ? 99 : bytes.empty() ? 1 : random() % 12;
      after_damage = fate <= 2;
      if (fate == 0) bytes += frame.substr(0, 1 + random() % (frame.size() - 3));
      if (fate == 1) bytes += frame.substr(3 + random() % (frame.size() - 4));
      if (fate <= 1) continue;
      for (size_t junk = fate == 2 ? 1 + random() % 300 : 0; junk > 0; --junk) {
        bytes += random() % 20 == 0 ? "\xEF\xBE" : std::string(1, static_cast<char>(random()));
      }
      bytes += frame;
      whole.push_back(one);
    }
    const Decoded decoded = decode(bytes, network.site());
    RC_ASSERT(decoded.summary.records == whole.size());
    RC_ASSERT((decoded.measurements() == measurements_in(whole)));
    RC_ASSERT(same_columns(decode(bytes, network.site(), 1 + random() % 7).columns, decoded.columns));
    RC_ASSERT(!describe_skipped(decoded.summary).empty());
  }));
}

TEST_CASE("one wrong field moves no other frame in time") {
  const Network network{.slots = 8};
  std::vector<Sent> sent = network.play(8);
  std::vector<Sent> expected = sent;
  SECTION("a counter that steps back") {
    sent[19].frame.counter -= 2;
  }
  SECTION("a counter that steps back for good") {
    for (size_t at = 19; at < sent.size(); ++at) sent[at].frame.counter -= 2;
  }
  SECTION("a counter that is wrong by whole cycles") {
    sent[19].frame.counter ^= 256;
  }
  SECTION("a wrong sender") {
    sent[19].frame.sender = 7;
    expected.erase(expected.begin() + 19);
  }
  SECTION("a wrong channel") {
    sent[19].frame.channel = 26;
    expected.erase(expected.begin() + 19);
  }
  SECTION("a frame that comes twice") {
    sent.insert(sent.begin() + 19, sent[19]);
  }
  const Decoded decoded = decode(bytes_of(sent), network.site());
  CHECK(decoded.measurements() == measurements_in(expected));
  CHECK(decoded.summary.skipped_frames == sent.size() - expected.size());
}

TEST_CASE("a frame is kept when counter, sender and channel all slip") {
  const Network network;
  const std::vector<Sent> all = network.play(8);
  std::vector<Sent> sent(all.begin(), all.begin() + 14);
  sent.insert(sent.end(), {all[24], all[15], all[16]});
  sent[14].frame.counter = sent[13].frame.counter - 1;
  for (const int at : {15, 16}) sent[at].frame.counter += 6;
  const Decoded decoded = decode(bytes_of(sent), network.site());
  CHECK(without_times(decoded.measurements()) == without_times(measurements_in(sent)));
}

TEST_CASE("without a clock, stale frames are kept and the restart after them takes no time") {
  const std::vector<Sent> stale = Network{.first_counter = 9000, .seed = 2}.play(1);
  std::vector<Sent> sent = Network{.first_counter = 23'000}.play(8);
  const double length_s = sent.back().t_s;
  sent.insert(sent.begin(), {stale[1], stale[4]});
  const Decoded decoded = decode(bytes_of(sent), Network().site());
  CHECK(decoded.summary.restarts == 1);
  CHECK(decoded.summary.duration_s == Approx(length_s + 4 * kSlotS));
  CHECK(without_times(decoded.measurements()) == without_times(measurements_in(sent)));
}

TEST_CASE("arrival times only bridge restarts and long gaps") {
  const Network network;
  const std::vector<Sent> all = network.play(400);
  const std::vector<Sent> first(all.begin(), all.begin() + 60);
  const std::vector<Sent> next(all.begin() + 60, all.begin() + 120);
  const std::vector<Sent> restarted = Network{.first_counter = 30'000}.play(10);
  const double length_s = first.back().t_s;
  Live live(network.site());
  live.play(first, 1000);

  SECTION("frames that were held up keep the counter's time") {
    live.decoder.feed(bytes_of(next), 1004);
    CHECK(live.now_s() == Approx(next.back().t_s));
  }
  SECTION("a restart takes as long as it did") {
    live.play(restarted, 1007);
    CHECK(live.now_s() == Approx(7 + length_s).margin(0.01));
  }
  SECTION("also when stale frames arrive before it") {
    live.decoder.feed(bytes_of({next[0], next[1]}), 1007);
    live.play(restarted, 1007);
    CHECK(live.now_s() == Approx(7 + length_s).margin(0.01));
  }
  SECTION("a long step of the counter holds if the clock agrees") {
    live.play({all.end() - 60, all.end()}, 1000.2 + all[all.size() - 60].t_s);
    CHECK(live.now_s() == Approx(all.back().t_s));
  }
  SECTION("a gap in which the counter went right round") {
    live.play(next, 1190);
    CHECK(live.now_s() == Approx(190 + length_s).margin(0.01));
  }
  SECTION("a replug forgets half a frame, and may bring another framing") {
    live.decoder.feed(bytes_of(next).substr(0, 7), 1000.2);
    live.decoder.interrupt();
    live.decoder.feed(bytes_of(next, Framing::kCorrelation), 1003);
    CHECK(live.now_s() == Approx(3 + length_s).margin(0.01));
    CHECK(live.decoder.frames() == 120);
    CHECK(live.decoder.summary().skipped_bytes == 7);
  }
}

TEST_CASE("a change of base station in mid-stream is followed") {
  const std::vector<Sent> before = Network{.slots = 20}.play(3);
  const std::vector<Sent> after = Network{.slots = 12, .first_counter = 300}.play(9);
  for (const Framing framing : kFramings) {
    const InputSummary summary = decode(bytes_of(before) + bytes_of(after, framing), {}).summary;
    CHECK(summary.slots == 12);
    CHECK(summary.records == before.size() + after.size());
  }
}

TEST_CASE("our base station's status gives the timing and its drops") {
  const Network network;
  const std::vector<Sent> sent = network.play(10);
  const std::string bytes =
      status_frame(500, 4000) + bytes_of(sent, Framing::kNative) + status_frame(507, 4000);
  const InputSummary summary = decode(bytes, network.site()).summary;
  CHECK(summary.format == "rftrack-frames");
  CHECK(summary.duration_s == Approx(59 * 4e-3));
  const std::vector<std::string> warnings = input_warnings(summary, network.site());
  REQUIRE(warnings.size() == 2);
  CHECK(warnings[0].starts_with("the base station dropped 7 frames"));
  CHECK(warnings[1].find("network.slot_ms to 4 ") != std::string::npos);
  CHECK(error_of(status_frame(0, 0, RFT_STATE_NOT_PROVISIONED), {}).find("provision") != std::string::npos);
}

TEST_CASE("a site may leave out nodes between its own") {
  const Network network;
  const std::vector<Sent> sent = network.play(20);
  Site site = network.site();
  site.nodes.erase(site.nodes.begin() + 2);
  const Decoded decoded = decode(bytes_of(sent), site);
  std::vector<Measurement> expected = measurements_in(sent);
  std::erase_if(expected, [](const Measurement& m) { return std::get<0>(m) == 3 || std::get<1>(m) == 3; });
  for (auto& [tx, rx, channel, rss, t_us] : expected) {
    tx = site.node_index(tx) + 1;
    rx = site.node_index(rx) + 1;
  }
  CHECK(decoded.measurements() == expected);
  CHECK(decoded.summary.ignored_ids == std::vector{3});
}

TEST_CASE("a capture of another site is refused with the difference") {
  const std::string bytes = bytes_of(Network().play(20));
  const auto [site, words] = GENERATE(table<Site, std::string>({
      {Network{.slots = 7}.site(), "slots for 6 nodes, but the site has a node 7"},
      {Network{.slots = 4}.site(), "also comes from nodes 5, 6"},
      {Network{.channels = {26, 16}}.site(), "channels [26, 16, 21, 11], but the site lists [26, 16]"},
      {Network{.channels = {11, 16, 21, 26}}.site(), "channels [11, 26, 16, 21], but"},
  }));
  CAPTURE(error_of(bytes, site));
  CHECK(error_of(bytes, site).find(words) != std::string::npos);

  Live live(site);
  live.decoder.feed(bytes);
  CHECK(live.decoder.problem().find(words) != std::string::npos);
  live.decoder.set_site(Network().site());
  live.decoder.feed(bytes);
  CHECK(live.decoder.problem().empty());
}

TEST_CASE("empty and unknown files are refused") {
  std::mt19937 random(1);
  std::string noise(100'000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  CHECK(error_of("", {}).starts_with("capture is empty"));
  for (const std::string& bytes :
       {noise, std::string("x"), std::string("t,person,x,y\n0.1,1,2.5,3\n0.2,1,2,3\n")}) {
    CHECK(error_of(bytes, {}).starts_with("capture is not a capture in a known format"));
  }
}

TEST_CASE("health follows a node that dies and comes back") {
  Health health(3);
  double t_s = 0;
  const auto run = [&](double seconds, bool third_is_on) {
    for (int turn = 0; turn < seconds * 100; ++turn) {
      Column column{.t_s = t_s += 0.01, .tx = turn % 3};
      for (int rx = 0; rx < 3; ++rx) {
        const bool off = !third_is_on && (rx == 2 || column.tx == 2);
        const bool faded = column.tx == 0 && rx == 1 && turn % 2 == 0;
        column.rss_dbm[rx] =
            static_cast<int8_t>(rx == column.tx || off || faded ? kNotHeard : -60 - column.tx);
      }
      health.add(column);
    }
  };
  CHECK_FALSE(health.alive(0));
  run(12, true);
  CHECK(health.node(0).heard_share == Approx(0.75).margin(0.01));
  CHECK(health.node(1).mean_rss_dbm.value_or(0) == Approx(-61));
  CHECK(health.link(1, 0).heard_share == Approx(0.75).margin(0.01));
  CHECK(health.loss() == Approx(1.0 / 12).margin(0.01));
  run(3, false);
  CHECK(health.alive(2));
  run(90, false);
  CHECK_FALSE(health.alive(2));
  CHECK_FALSE(health.node(2).mean_rss_dbm);
  CHECK(health.node(1).heard_share == Approx(1));
  run(0.03, true);
  CHECK(health.alive(2));
}

}  // namespace
}  // namespace rftrack::test
