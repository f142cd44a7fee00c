#include "service/pseudo_terminal.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <array>
#include <cstdlib>

#include "base/error.h"

namespace rftrack {

PseudoTerminal::PseudoTerminal() : dongle_(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
  std::array<char, 64> name{};
  if (dongle_ && ::grantpt(dongle_.get()) == 0 && ::unlockpt(dongle_.get()) == 0 &&
      ::ptsname_r(dongle_.get(), name.data(), name.size()) == 0) {
    port_ = Descriptor(::open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  }
  termios settings{};
  if (!port_ || ::tcgetattr(port_.get(), &settings) != 0) {
    throw Error("cannot make a pseudo-terminal: {}; is /dev/pts mounted?", errno_text());
  }
  ::cfmakeraw(&settings);
  ::tcsetattr(port_.get(), TCSANOW, &settings);
  path_ = name.data();
}

size_t PseudoTerminal::write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout) {
  return dongle_.write(bytes, timeout);
}

size_t PseudoTerminal::read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout) {
  return dongle_.read(buffer, timeout).value_or(0);
}

size_t PseudoTerminal::unread() const {
  int count = 0;
  ::ioctl(port_.get(), FIONREAD, &count);
  return count;
}

}  // namespace rftrack
