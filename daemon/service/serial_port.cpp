#include "service/serial_port.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>

#include "site/site.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

speed_t speed_for(int baud) {
  constexpr std::pair<int, speed_t> kSpeeds[] = {
      {1200, B1200},     {2400, B2400},     {4800, B4800},       {9600, B9600},      {19200, B19200},
      {38400, B38400},   {57600, B57600},   {115200, B115200},   {230400, B230400},  {460800, B460800},
      {500000, B500000}, {921600, B921600}, {1000000, B1000000}, {2000000, B2000000}};
  for (const auto& [rate, speed] : kSpeeds) {
    if (rate == baud) return speed;
  }
  throw Error("serial.baud: {} is not a standard rate; use one such as 38400 or 115200", baud);
}

PortBusy busy(const std::string& path) {
  return PortBusy("{} is busy: another program has it open; stop that one (rftrack, ModemManager?)", path);
}

}  // namespace

SerialPort::SerialPort(std::string path, int baud) : path_(std::move(path)) {
  const speed_t speed = speed_for(baud);
  descriptor_ = Descriptor(::open(path_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!descriptor_) {
    if (errno == EBUSY) throw busy(path_);
    const char* advice = errno == EACCES || errno == EPERM
                             ? "add this user to the group dialout"
                             : "plug in the dongle, or name another device (see /dev/serial/by-id/)";
    throw Error("cannot open {}: {}; {}", path_, errno_text(), advice);
  }
  const int port = descriptor_.get();
  if (::isatty(port) == 0) throw Error("{} is not a serial port; 'rftrack replay' reads files", path_);

  // Lock before touching the settings, which the other holder depends on. Root passes through TIOCEXCL,
  // and flock binds only programs that use it, so take both.
  if (::flock(port, LOCK_EX | LOCK_NB) != 0) throw busy(path_);

  termios settings{};
  const bool known = ::tcgetattr(port, &settings) == 0;
  ::cfmakeraw(&settings);
  ::cfsetspeed(&settings, speed);
  settings.c_iflag &= ~(IXOFF | IXANY);
  settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(CRTSCTS | CSTOPB);
  settings.c_cc[VMIN] = 1;  // With 0, an idle port reads as end of file.
  settings.c_cc[VTIME] = 0;
  if (!known || ::tcsetattr(port, TCSANOW, &settings) != 0) {
    throw Error("cannot set up {}: {}; plug the dongle in again", path_, errno_text());
  }
  ::ioctl(port, TIOCEXCL);

  // Some firmware stays silent until DTR is raised. A pseudo-terminal has no such line.
  const int lines = TIOCM_DTR;
  ::ioctl(port, TIOCMBIS, &lines);
}

SerialPort::~SerialPort() {
  // A pseudo-terminal would stay exclusive for as long as its other end is open.
  ::ioctl(descriptor_.get(), TIOCNXCL);
}

size_t SerialPort::read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout) {
  const std::optional<size_t> count = descriptor_.read(buffer, timeout);
  if (!count) throw Error("{} was unplugged", path_);
  return *count;
}

void SerialPort::write(std::span<const uint8_t> bytes, std::chrono::milliseconds timeout) {
  if (descriptor_.write(bytes, timeout) != bytes.size()) {
    throw Error("{} does not take what is sent to it; plug the dongle in again", path_);
  }
}

void SerialPort::discard_input() {
  ::tcflush(descriptor_.get(), TCIFLUSH);
}

void check_baud(int baud) {
  speed_for(baud);
}

void check_serial(const SerialSettings& settings) {
  check_baud(settings.baud);
  if (is_url(settings.device)) parse_tcp_address(settings.device);
}

bool is_device(const std::string& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode);
}

}  // namespace rftrack
