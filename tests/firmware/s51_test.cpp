// The code that SDCC made, under its simulator s51. That is a plain 8052, without the CC2531's peripherals.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "base/files.h"
#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"
#include "firmware/core/air_frame.h"
#include "support/catch.h"

namespace rftrack::bench {
namespace {

#ifdef S51  // Without it, CMakeLists.txt reports these tests as skipped.

// s51 counts a classic 8051's machine cycles. Three of the CC2531's clocks for each is an estimate.
constexpr double kCycleUs = 3.0 / 32;
// The drivers, which the replay replaces, by a count of the instructions in their loops.
constexpr int kRadioCyclesPerByte = 19;
constexpr int kUsbCyclesPerByte = 26;
constexpr int kDriverCycles = 200;

class Simulator8051 {
 public:
  Simulator8051() : folder_(std::filesystem::temp_directory_path() / "rftrack-s51-XXXXXX") {
    REQUIRE(mkdtemp(folder_.data()) != nullptr);
  }
  ~Simulator8051() { std::filesystem::remove_all(folder_); }

  /// Returns what the simulator printed.
  std::string run(const char* image, const std::string& commands, const Bytes& input = {}) const {
    write_new_file(folder_ + "/in", std::string(input.begin(), input.end()));
    write_new_file(folder_ + "/commands", commands + "quit\n");
    std::filesystem::copy_file(image, folder_ + "/image.ihx");
    const std::string line = fmt::format(
        "cd '{}' && timeout 600 '{}' -t C52 -b -I 'if=xram[0xffff],in=in,out=out' image.ihx <commands >log "
        "2>&1",
        folder_, S51);
    REQUIRE(std::system(line.c_str()) == 0);
    return read_file(folder_ + "/log", 1 << 24);
  }

  Bytes output() const {
    const std::string bytes = read_file(folder_ + "/out", 1 << 26);
    return {bytes.begin(), bytes.end()};
  }

 private:
  std::string folder_;
};

/// The most machine cycles that one call took, by what it did.
struct Cycles {
  int receiving = 0;
  int loading = 0;
  int other = 0;
};

/// Gives the 8051 build all that a dongle's hardware gave the host build, and requires the same calls back.
Cycles replay(const std::vector<TracedCall>& trace) {
  Bytes input;
  for (const TracedCall& call : trace) {
    for (const uint8_t byte : call.inputs) {  // In halves, as 8051/replay.c reads them.
      input.push_back(byte & 0xF0);
      input.push_back(byte & 0x0F);
    }
  }
  const Simulator8051 simulator;
  const std::string log = simulator.run(REPLAY_IMAGE, "run\n", input);
  CAPTURE(log);
  REQUIRE(log.find("Program stopped itself") != std::string::npos);

  const Bytes output = simulator.output();
  Cycles most;
  auto at = output.begin();
  for (const TracedCall& call : trace) {
    CAPTURE(&call - trace.data());
    REQUIRE(output.end() - at >= std::ssize(call.outputs) + 2);
    REQUIRE(Bytes(at, at + std::ssize(call.outputs)) == call.outputs);
    at += std::ssize(call.outputs) + 2;
    if (&call == trace.data() || call.read_usb) continue;  // The start and commands may cost a slot.
    int& worst = call.received_frame ? most.receiving : call.loaded_frame ? most.loading : most.other;
    worst = std::max<int>(worst, rft_get16(&at[-2]));
  }
  REQUIRE((at == output.end()));
  return most;
}

bool has_sent_move(const Dongle& dongle) {
  return std::ranges::any_of(dongle.trace, [&](const TracedCall& call) {
    const Bytes load = {'L', AIR_MOVE_SIZE, AIR_MOVE};
    const Bytes& calls = call.outputs;
    return call.loaded_frame &&
           std::search(calls.begin(), calls.end(), load.begin(), load.end()) != calls.end();
  });
}

TEST_CASE("the 8051 build enumerates, is provisioned and streams as the host build does", "[s51]") {
  const int framing = GENERATE(RFT_FRAMING_NATIVE, RFT_FRAMING_CLASSIC_SPARE);
  RftSettings settings = network_settings(5, {26, 11});
  settings.framing = framing;
  World world;
  world.loss = 0.2;
  const auto dongles = world.add_network(settings);
  for (int id = 1; id <= 5; ++id) dongles[id]->power_on();
  world.run_for(5);

  Dongle& base = world.add_dongle();
  base.tracing = true;
  UsbHost host = plug_in(base);
  REQUIRE(host.ask(RFT_TYPE_SET_SETTINGS, for_dongle(settings, 0)).result == RFT_RESULT_OK);
  world.run_for(framing == RFT_FRAMING_NATIVE ? 1 : 0.2);
  REQUIRE(base.serial_output.size() > 500);
  replay(base.trace);
}

TEST_CASE("the 8051 build searches, joins and moves to an older schedule as the host build does", "[s51]") {
  World world;
  const auto dongles = world.add_network(network_settings(4, {26, 11, 18}));
  world.in_range = [](int a, int b) { return (a <= 2) == (b <= 2); };
  for (int id = 1; id <= 3; ++id) {
    dongles[id]->power_on();
    world.run_for(1.7);
  }
  Dongle& node = *dongles[4];
  node.tracing = true;
  node.power_on();
  world.run_for(0.5);
  world.in_range = [](int, int) { return true; };
  REQUIRE(world.run_until([&] { return has_sent_move(node); }, 10) < kNever);
  node.radio.overflowed = true;
  world.run_for(0.1);
  replay(node.trace);
}

TEST_CASE("the 8051 build's work fits the slot's budget", "[s51][budget]") {
  const int nodes = GENERATE(30, 64);
  World world;
  const auto dongles = world.add_network(network_settings(nodes, {26, 11}));
  for (int id = 2; id <= nodes; ++id) dongles[id]->power_on();
  world.run_for(4);
  dongles[0]->tracing = dongles[1]->tracing = true;
  dongles[1]->power_on();
  plug_in(*dongles[0]);
  world.run_for(0.4);

  const Cycles base = replay(dongles[0]->trace);
  const Cycles node = replay(dongles[1]->trace);
  const int size = AIR_HEADER_SIZE + nodes;
  const int driver = kRadioCyclesPerByte * size + kDriverCycles;
  REQUIRE((node.receiving > 0 && node.loading > 0 && base.receiving > 0));
  CHECK((node.receiving + driver) * kCycleUs <= receive_us(false, size));
  CHECK((base.receiving + driver) * kCycleUs <= receive_us(true, size));
  CHECK((node.loading + driver) * kCycleUs <= load_us(size));
  CHECK((std::max(node.other, base.other) + kUsbCyclesPerByte * 64 + kDriverCycles) * kCycleUs <= 600);
}

TEST_CASE("the image for the chip starts, sets up the radio from its settings and attaches to USB", "[s51]") {
  std::string commands = "fill xram 0x6000 0x62ff 0\nset memory sfr 0x9e 0x80\nset memory rom 0x7800";
  for (const uint8_t byte : read_file("tests/firmware/samples/settings-v1.bin", RFT_FLASH_PAGE_SIZE)) {
    commands += fmt::format(" {}", byte);
  }
  // The USB controller's clock locks once it has been asked for.
  commands += "\nbreak xram w 0x620f\nrun\nset memory xram 0x620f 0x83\nstep 60000\n";
  const std::pair<const char*, int> expected[] = {
      {"xram[0x61B2]", 0x15},  // AGCCTRL1
      {"xram[0x61FA]", 0x09},  // TXFILTCFG
      {"xram[0x6180]", 0x0C},  // FRMFILT0
      {"xram[0x6189]", 0x40},  // FRMCTRL0
      {"xram[0x6190]", 0x95},  // TXPOWER, for -4 dBm
      {"xram[0x6194]", 0x7F},  // FIFOPCTRL
      {"xram[0x620B]", 0x04},  // USBCIE
      {"sfr[0xC6]", 0x80},     // CLKCONCMD
      {"sfr[0xC9]&15", 0x08},  // WDCTL
      {"sfr[0xE1]", 0xE3},     // RFST: listen
      {"sfr[0xE4]", 0x09},     // T1CTL
      {"sfr[0xFE]", 0x03},     // P1DIR: the red LED and the pull-up of D+
  };
  std::string values;
  for (const auto& [place, value] : expected) {
    commands += fmt::format("expression /d {}\n", place);
    values += fmt::format("{}\n", value);
  }
  CHECK_THAT(Simulator8051().run(CHIP_IMAGE ".hex", commands), Catch::Matchers::EndsWith(values));
}

TEST_CASE("sending flushes the start of a frame that it cuts short", "[s51]") {
  const std::string map = read_file(CHIP_IMAGE ".map", 1 << 20);
  const size_t name = map.find("  _hal_radio_send ");
  REQUIRE(name != std::string::npos);
  const std::string address = map.substr(name - 8, 8);

  // Calls the driver from address 0x7000, stops at this many strobes or else at its end, and checks the last.
  const auto check_strobe = [&](int received_bytes, int stops, int strobe) {
    CAPTURE(received_bytes, stops);
    std::string commands =
        fmt::format("set memory rom 0x7000 0x12 0x{} 0x{} 0x80 0xfe\nset memory xram 0x619b {}\n",
                    address.substr(4, 2), address.substr(6, 2), received_bytes);
    commands += "pc 0x7000\nbreak sfr w 0xe1\n";
    for (int stop = 0; stop < stops; ++stop) commands += "step 30\n";
    CHECK_THAT(Simulator8051().run(CHIP_IMAGE ".hex", commands + "expression /d sfr[0xE1]\n"),
               Catch::Matchers::EndsWith(fmt::format("\n{}\n", strobe)));
  };
  constexpr int kSend = 0xE9;
  constexpr int kFlush = 0xED;
  check_strobe(7, 1, kSend);
  check_strobe(7, 2, kFlush);
  check_strobe(0, 2, kSend);
}

TEST_CASE("the .bin image is the .hex image, in whole blocks and with erased settings", "[s51]") {
  std::string flash(RFT_SETTINGS_ADDRESS + 2 * RFT_FLASH_PAGE_SIZE, '\xff');
  std::istringstream records(read_file(CHIP_IMAGE ".hex", 1 << 20));
  for (std::string record; records >> record;) {
    const auto field = [&](int at, int digits) { return std::stoi(record.substr(at, digits), nullptr, 16); };
    for (int byte = 0; byte < field(1, 2); ++byte) {
      flash.at(field(3, 4) + byte) = static_cast<char>(field(9 + 2 * byte, 2));
    }
  }
  const bool same = read_file(CHIP_IMAGE ".bin", 1 << 20) == flash;
  CHECK(same);
}

#endif

}  // namespace
}  // namespace rftrack::bench
