// The firmware's USB code against a model of the chip's controller.
#include <rapidcheck.h>

#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"
#include "support/catch.h"

namespace rftrack::bench {
namespace {

struct Plugged {
  World world;
  Dongle& dongle = world.add_dongle();
  UsbHost host = plug_in(dongle);

  bool answers() { return host.ask(RFT_TYPE_GET_SETTINGS).result == RFT_RESULT_OK; }
};

std::vector<Bytes> split_descriptors(const Bytes& block) {
  std::vector<Bytes> descriptors;
  for (size_t at = 0; at < block.size(); at += block[at]) {
    REQUIRE((block[at] >= 2 && at + block[at] <= block.size()));
    descriptors.emplace_back(&block[at], &block[at] + block[at]);
  }
  return descriptors;
}

TEST_CASE_METHOD(Plugged, "Linux's enumeration finds all that cdc_acm needs", "[usb]") {
  const Enumeration found = host.enumerate();
  CHECK(found.device == Bytes{18, 1, 0, 2, 2, 0, 0, 32, 0x51, 0x04, 0xA8, 0x16, 0, 1, 1, 2, 3, 1});
  CHECK(found.maker == "rftrack");
  CHECK(found.product == "rftrack (no id)");  // 32 bytes, so an empty packet has to end it.
  CHECK(found.serial == "00124B001CA70000");

  const auto parts = split_descriptors(found.configuration);
  REQUIRE(parts.size() == 10);
  CHECK(parts[0] == Bytes{9, 2, 67, 0, 2, 1, 0, 0x80, 50});
  CHECK(parts[1] == Bytes{9, 4, 0, 0, 1, 2, 2, 0, 0});
  CHECK(parts[4] == Bytes{5, 0x24, 6, 0, 1});
  CHECK(parts[7] == Bytes{9, 4, 1, 0, 2, 0x0A, 0, 0, 0});
  CHECK(parts[6] == Bytes{7, 5, 0x81, 3, 32, 0, 255});
  CHECK(parts[8] == Bytes{7, 5, 0x82, 2, 64, 0, 0});
  CHECK(parts[9] == Bytes{7, 5, 0x03, 2, 64, 0, 0});

  const auto& endpoints = dongle.usb.endpoints;
  CHECK(
      (endpoints[1].max_in_size == 32 && endpoints[2].max_in_size == 64 && endpoints[3].max_out_size == 64));
  CHECK((endpoints[2].toggle_resets == 1 && endpoints[3].toggle_resets == 1));
}

TEST_CASE("a busy dongle enumerates too, under its role and its own serial number", "[usb]") {
  World world;
  const auto dongles = world.add_network(network_settings(30, {11, 26}));
  for (Dongle* dongle : dongles) dongle->power_on();
  world.run_for(3);
  CHECK(UsbHost(*dongles[0]).enumerate().product == "rftrack base station");
  const Enumeration node = UsbHost(*dongles[26]).enumerate();
  CHECK(node.product == "rftrack node");
  CHECK(node.serial == "00124B001CA7001A");
}

TEST_CASE_METHOD(Plugged, "an answer is cut to the length that was asked for", "[usb]") {
  const Bytes whole = host.enumerate().configuration;
  for (uint16_t length = 0; length <= 300; ++length) {
    const Bytes expected(whole.begin(), whole.begin() + std::min<int>(length, whole.size()));
    REQUIRE(host.control({0x80, 6, 0x0200, 0, length}) == expected);
  }
}

TEST_CASE_METHOD(Plugged, "the host can read back what it set", "[usb]") {
  const Bytes coding = {0x00, 0xC2, 0x01, 0, 0, 0, 8};
  CHECK(host.control({0x21, 0x20, 0, 0, 7}, coding));
  CHECK(host.control({0xA1, 0x21, 0, 0, 7}) == coding);
  CHECK(host.control({0x80, 0, 0, 0, 2}) == Bytes{0, 0});
  CHECK(host.control({0x81, 10, 0, 1, 1}) == Bytes{0});
  CHECK(host.control({0x80, 8, 0, 0, 1}) == Bytes{1});
  CHECK(host.control({0x00, 9, 0}));
  CHECK(host.control({0x80, 8, 0, 0, 1}) == Bytes{0});
}

TEST_CASE_METHOD(Plugged, "what it does not know is refused, and it carries on", "[usb]") {
  CHECK_FALSE(host.control({0x80, 6, 0x0F00, 0, 5}));   // Binary object store
  CHECK_FALSE(host.control({0x80, 6, 0x03EE, 0, 18}));  // Windows's string
  CHECK_FALSE(host.control({0x00, 9, 2}));              // A second configuration
  CHECK_FALSE(host.control({0x21, 0x23, 0xFFFF}));      // A break
  CHECK_FALSE(host.control({0x02, 3, 0, 0x85}));        // Halting an endpoint that is not there
  CHECK_FALSE(host.control({0x21, 0x20, 0, 0, 3}, Bytes(3)));
  CHECK_FALSE(host.control({0x21, 0x20, 0, 0, 500}, Bytes(32)));
  CHECK(answers());
}

TEST_CASE_METHOD(Plugged, "a transfer that the host abandons does not spoil the next", "[usb]") {
  const auto request = GENERATE(ControlRequest{0x80, 6, 0x0200, 0, 255}, ControlRequest{0x21, 0x20, 0, 0, 7});
  dongle.usb.send_setup(request.packet());
  world.run_for(0.01);
  CHECK(host.control({0x80, 8, 0, 0, 1}) == Bytes{1});

  dongle.usb.send_setup(request.packet());
  world.run_for(0.01);
  CHECK(host.enumerate().maker == "rftrack");
}

TEST_CASE_METHOD(Plugged, "a halted endpoint stays so until the host clears it", "[usb]") {
  const uint16_t address = GENERATE(0x82, 0x03);
  const auto& endpoint = dongle.usb.endpoints[address & 7];
  REQUIRE(host.control({0x02, 3, 0, address}));
  if (address == 0x82) host.write(make_frame(RFT_TYPE_GET_SETTINGS, {99}));
  world.run_for(0.1);
  CHECK(endpoint.stalled);
  CHECK(host.control({0x82, 0, 0, address, 2}) == Bytes{1, 0});
  REQUIRE(host.control({0x02, 1, 0, address}));
  CHECK(endpoint.toggle_resets == 2);
  CHECK(host.control({0x82, 0, 0, address, 2}) == Bytes{0, 0});
  CHECK(answers());
}

TEST_CASE_METHOD(Plugged, "no series of requests leaves it unable to enumerate", "[usb]") {
  REQUIRE(rc::check([&] {
    for (int count = 0; count < 10; ++count) {
      const ControlRequest request{*rc::gen::element<uint8_t>(0x00, 0x01, 0x02, 0x21, 0x80, 0x81, 0x82, 0xA1),
                                   *rc::gen::element<uint8_t>(0, 1, 3, 6, 8, 9, 10, 11, 0x20, 0x21, 0x22),
                                   *rc::gen::element<uint16_t>(0, 1, 0x0100, 0x0200, 0x0303, 0xFFFF),
                                   *rc::gen::element<uint16_t>(0, 1, 3, 0x81, 0x82, 0xFFFF),
                                   *rc::gen::element<uint16_t>(0, 1, 7, 32, 33, 0xFFFF)};
      host.control(request, Bytes(request.type & 0x80 ? 0 : std::min<int>(request.length, 32)));
    }
    host.enumerate();
    host.open();
    RC_ASSERT(answers());
  }));
}

}  // namespace
}  // namespace rftrack::bench
