// The settings commands, and what they leave in flash.
#include <rapidcheck.h>

#include "base/files.h"
#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"
#include "support/catch.h"

namespace rftrack::bench {
namespace {

RftSettings node(int id) {
  return for_dongle(network_settings(20, {26, 16, 21, 11}), id);
}

Bytes settings_after_reboot(Dongle& dongle) {
  return bytes_of(plug_in(dongle).ask(RFT_TYPE_GET_SETTINGS).status.settings);
}

TEST_CASE("frames have the published CRC and layout", "[frames]") {
  CHECK(rft_crc16(reinterpret_cast<const uint8_t*>("123456789"), 9) == 0x29B1);
  CHECK(make_frame(RFT_TYPE_GET_SETTINGS, {0}) ==
        Bytes{0x00, 0x04, 0x01, 0x81, 0x01, 0x03, 0x2F, 0xCD, 0x00});
}

TEST_CASE("a frame comes through whatever lies before it, and never with a changed byte", "[frames]") {
  REQUIRE(rc::check([](Bytes stream, Bytes body) {
    body.resize(*rc::gen::inRange(0, RFT_MAX_BODY_SIZE + 1));
    Bytes frame = make_frame(RFT_TYPE_REPLY, body);
    stream.insert(stream.end(), frame.begin(), frame.end());
    RC_ASSERT(find_bodies(stream, RFT_TYPE_REPLY) == std::vector<Bytes>{body});
    frame[*rc::gen::inRange<size_t>(1, frame.size())] ^= *rc::gen::nonZero<uint8_t>();
    RC_ASSERT(find_bodies(frame, RFT_TYPE_REPLY).empty());
  }));
}

TEST_CASE("settings take effect at once and outlast the power", "[settings]") {
  World world;
  Dongle& dongle = world.add_dongle();
  UsbHost host = plug_in(dongle);
  CHECK(host.ask(RFT_TYPE_GET_SETTINGS).status.state == RFT_STATE_NOT_PROVISIONED);

  RftSettings wanted = node(7);
  wanted.power_half_dbm = -12;
  const RftReply reply = host.ask(RFT_TYPE_SET_SETTINGS, wanted);
  CHECK(reply.result == RFT_RESULT_OK);
  CHECK(reply.status.state == RFT_STATE_SEARCHING);
  CHECK(dongle.radio.power_half_dbm == -12);

  CHECK(host.ask(RFT_TYPE_SET_SETTINGS, wanted).result == RFT_RESULT_OK);
  CHECK(dongle.flash.erasures == 1);
  CHECK(settings_after_reboot(dongle) == bytes_of(wanted));
}

TEST_CASE("a power cut at any point of a write leaves the old settings or the new", "[settings]") {
  const int earlier_writes = GENERATE(1, 2, 3);
  World world;
  Dongle& dongle = world.add_dongle();
  UsbHost host = plug_in(dongle);
  for (int id = 1; id <= earlier_writes; ++id) host.ask(RFT_TYPE_SET_SETTINGS, node(id));
  const Flash before = dongle.flash;

  constexpr int kWholeWrite = RFT_FLASH_PAGE_SIZE + sizeof(RftSettingsRecord);
  for (int cut = 0; cut <= kWholeWrite; cut += cut < 40 || cut >= RFT_FLASH_PAGE_SIZE - 8 ? 1 : 500) {
    CAPTURE(cut);
    dongle.flash = before;
    dongle.flash.bytes_until_cut = cut;
    const RftReply reply = plug_in(dongle).ask(RFT_TYPE_SET_SETTINGS, node(20));
    REQUIRE(reply.result == (cut == kWholeWrite ? RFT_RESULT_OK : RFT_RESULT_FLASH_FAILED));
    REQUIRE(settings_after_reboot(dongle) == bytes_of(node(cut == kWholeWrite ? 20 : earlier_writes)));
  }
}

TEST_CASE("the newer record wins when the sequence wraps, and the older if the newer decays", "[settings]") {
  World world;
  Dongle& dongle = world.add_dongle();
  RftSettingsRecord record{.settings = node(1)};
  rft_record_seal(&record, 0xFFFF);
  dongle.flash.write(0, 0, bytes_of(record));
  plug_in(dongle).ask(RFT_TYPE_SET_SETTINGS, node(2));
  CHECK(settings_after_reboot(dongle) == bytes_of(node(2)));

  dongle.flash.bytes[RFT_FLASH_PAGE_SIZE + offsetof(RftSettingsRecord, settings.node_id)] |= 1;
  CHECK(settings_after_reboot(dongle) == bytes_of(node(1)));
}

TEST_CASE("settings of version 1 still load", "[settings]") {
  const std::string sample = read_file("tests/firmware/samples/settings-v1.bin", RFT_FLASH_PAGE_SIZE);
  World world;
  Dongle& dongle = world.add_dongle();
  dongle.flash.write(1, 0, Bytes(sample.begin(), sample.end()));
  const RftSettings found = plug_in(dongle).ask(RFT_TYPE_GET_SETTINGS).status.settings;
  CHECK(found.role == RFT_ROLE_NODE);
  CHECK(found.node_id == 7);
  CHECK(found.node_count == 12);
  CHECK(rft_get16(found.network_id) == 0x1234);
  CHECK(rft_get16(found.slot_us) == 3000);
  CHECK(found.idle_slots == 3);
  CHECK(found.power_half_dbm == -8);
  CHECK(Bytes(found.channels, found.channels + found.channel_count) == Bytes{26, 16, 21, 11});
}

TEST_CASE("settings that cannot work are refused, and the old ones stay", "[settings]") {
  using Spoil = void (*)(RftSettings&);
  const Spoil spoilers[] = {
      [](RftSettings& s) { s.role = RFT_ROLE_NONE; },
      [](RftSettings& s) { s.role = RFT_ROLE_BASE; },
      [](RftSettings& s) { s.node_id = 0; },
      [](RftSettings& s) { s.node_id = 21; },
      [](RftSettings& s) { s.node_count = 1; },
      [](RftSettings& s) { s.node_count = 31; },
      [](RftSettings& s) { s.node_count = 65, rft_put16(s.slot_us, RFT_MAX_SLOT_US); },
      [](RftSettings& s) { rft_put16(s.slot_us, RFT_MAX_SLOT_US + 1); },
      [](RftSettings& s) { s.idle_slots = RFT_MAX_IDLE_SLOTS + 1; },
      [](RftSettings& s) { s.power_half_dbm = 10; },
      [](RftSettings& s) { s.power_half_dbm = -45; },
      [](RftSettings& s) { s.framing = RFT_FRAMING_CLASSIC_CORRELATION; },
      [](RftSettings& s) { s.channel_count = 0; },
      [](RftSettings& s) { s.channel_count = 17; },
      [](RftSettings& s) { s.channels[1] = 27; },
      [](RftSettings& s) { s.channels[1] = s.channels[0]; },
      [](RftSettings& s) { s.channels[9] = 15; },
  };
  World world;
  Dongle& dongle = world.add_dongle();
  dongle.flash.program(node(3));
  UsbHost host = plug_in(dongle);
  for (const Spoil& spoil : spoilers) {
    CAPTURE(&spoil - spoilers);
    RftSettings wanted = node(1);
    spoil(wanted);
    CHECK(host.ask(RFT_TYPE_SET_SETTINGS, wanted).result == RFT_RESULT_INVALID_SETTINGS);
  }
  RftSettings newer = node(1);
  newer.version = RFT_SETTINGS_VERSION + 1;
  CHECK(host.ask(RFT_TYPE_SET_SETTINGS, newer).result == RFT_RESULT_UNKNOWN_VERSION);
  CHECK(host.ask(0xF0).result == RFT_RESULT_UNKNOWN_COMMAND);
  CHECK(dongle.flash.erasures == 0);
  CHECK(settings_after_reboot(dongle) == bytes_of(node(3)));
}

TEST_CASE("modem probes, echoes and junk get no answer and change nothing", "[settings]") {
  World world;
  Dongle& dongle = world.add_dongle();
  dongle.flash.program(node(3));
  UsbHost host = plug_in(dongle);
  REQUIRE(rc::check([&](const Bytes& junk) {
    host.ask(RFT_TYPE_GET_SETTINGS);
    const Bytes echo = std::exchange(dongle.serial_output, {});
    host.write(echo);
    host.write(Bytes{'A', 'T', '+', 'G', 'C', 'A', 'P', '\r'});
    host.write(junk);
    world.run_for(0.01);
    RC_ASSERT(dongle.serial_output.empty());
  }));
  CHECK(dongle.flash.erasures == 0);
}

}  // namespace
}  // namespace rftrack::bench
