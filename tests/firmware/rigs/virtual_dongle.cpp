// One dongle with the real firmware, whose serial port is standard input and output.
//
//     virtual_dongle FLASH_FILE NUMBER
//
// The file holds the settings pages, and NUMBER is the last byte of the serial number. A dongle that starts
// as a base station has its nodes round it.
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <filesystem>

#include "base/error.h"
#include "base/files.h"
#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"

namespace rftrack::bench {
namespace {

constexpr int kStepMs = 10;

void serve(const std::string& flash_path, int number) {
  World world;
  for (int index = 0; index < number; ++index) world.add_dongle();
  Dongle& dongle = world.add_dongle();
  Bytes& flash = dongle.flash.bytes;
  if (std::filesystem::exists(flash_path))
    std::ranges::copy(read_file(flash_path, flash.size()), flash.begin());
  UsbHost host = plug_in(dongle);

  const RftSettings settings = host.ask(RFT_TYPE_GET_SETTINGS).status.settings;
  if (settings.role == RFT_ROLE_BASE) {
    for (Dongle* other : world.add_network(settings)) other->power_on();
    world.run_for(10);
  }
  dongle.serial_output.clear();

  fcntl(STDOUT_FILENO, F_SETFL, O_NONBLOCK);
  fmt::print(stderr, "ready\n");
  for (pollfd input{STDIN_FILENO, POLLIN}; poll(&input, 1, kStepMs) >= 0;) {
    const int erasures = dongle.flash.erasures;
    if (input.revents != 0) {
      Bytes bytes(256);
      const ssize_t size = read(STDIN_FILENO, bytes.data(), bytes.size());
      if (size <= 0) return;
      host.write(std::span(bytes).first(size));
    }
    world.run_for(1e-3 * kStepMs);
    if (dongle.flash.erasures != erasures)
      write_atomically(flash_path, std::string(flash.begin(), flash.end()));
    const Bytes output = std::exchange(dongle.serial_output, {});
    if (write(STDOUT_FILENO, output.data(), output.size()) < 0 && errno != EAGAIN) return;
  }
}

}  // namespace
}  // namespace rftrack::bench

int main(int argc, char** argv) try {
  if (argc != 3) throw rftrack::Error("usage: virtual_dongle FLASH_FILE NUMBER");
  rftrack::bench::serve(argv[1], std::stoi(argv[2]));
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
