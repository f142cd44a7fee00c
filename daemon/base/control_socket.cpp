#include "base/control_socket.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <vector>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr size_t kMaxRequestBytes = 4096;
constexpr size_t kMaxAnswerBytes = 1 << 18;  ///< More than the kernel lets a datagram hold.
constexpr std::chrono::seconds kAnswerTimeout(10);

Descriptor local_socket(int type) {
  return Descriptor(::socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

/// Calls `bind` or `connect`. An address holds only 107 bytes, so a longer path goes by way of its folder.
bool attach(int (*call)(int, const sockaddr*, socklen_t), const Descriptor& socket, std::string path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  Descriptor folder;
  if (const size_t slash = path.rfind('/'); path.size() >= sizeof address.sun_path && slash != path.npos) {
    folder = Descriptor(::open(path.substr(0, slash).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    path = fmt::format("/proc/self/fd/{}{}", folder.get(), path.substr(slash));
  }
  if (path.size() >= sizeof address.sun_path) {
    errno = ENAMETOOLONG;
    return false;
  }
  path.copy(address.sun_path, path.size());
  return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

}  // namespace

std::string default_control_path(const std::string& state_directory) {
  if (!state_directory.empty()) return state_directory + "/control";
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  return runtime != nullptr && *runtime != '\0' ? std::string(runtime) + "/rftrack.control" : "";
}

bool local_socket_in_use(const std::string& path, int type) {
  return attach(::connect, local_socket(type), path);
}

ControlSocket::ControlSocket(std::string path) : path_(std::move(path)), socket_(local_socket(SOCK_DGRAM)) {
  if (local_socket_in_use(path_, SOCK_DGRAM)) {
    throw Error("another daemon uses the control socket {}; give this one its own with --control", path_);
  }
  struct stat status {};
  if (::lstat(path_.c_str(), &status) == 0 && S_ISSOCK(status.st_mode)) ::unlink(path_.c_str());
  if (!attach(::bind, socket_, path_)) {
    throw Error("cannot make the control socket {}: {}; name another with --control", path_, errno_text());
  }
  ::chmod(path_.c_str(), 0660);
}

ControlSocket::~ControlSocket() {
  ::unlink(path_.c_str());
}

void ControlSocket::serve(const std::function<std::string(std::string_view)>& answer) {
  while (true) {
    std::array<char, kMaxRequestBytes> request{};
    sockaddr_un sender{};
    auto* address = reinterpret_cast<sockaddr*>(&sender);
    socklen_t size = sizeof sender;
    const ssize_t count = ::recvfrom(socket_.get(), request.data(), request.size(), 0, address, &size);
    if (count < 0) return;
    const std::string reply = answer({request.data(), static_cast<size_t>(count)});
    ::sendto(socket_.get(), reply.data(), reply.size(), MSG_NOSIGNAL, address, size);
  }
}

std::string ask_daemon(const std::string& path, std::string_view request) {
  const Descriptor socket = local_socket(SOCK_DGRAM);
  const sockaddr unnamed{.sa_family = AF_UNIX};  // The kernel picks an address for the answer.
  if (::bind(socket.get(), &unnamed, sizeof unnamed.sa_family) != 0 || !attach(::connect, socket, path)) {
    const char* advice = errno == EACCES ? "use sudo, or join the daemon's group"
                                         : "start it, or give the --state-dir or --control that it runs with";
    throw Error("cannot reach a daemon at {}: {}; {}", path, errno_text(), advice);
  }
  socket.write({reinterpret_cast<const uint8_t*>(request.data()), request.size()}, kAnswerTimeout);
  std::vector<uint8_t> reply(kMaxAnswerBytes);
  const size_t count = socket.read(reply, kAnswerTimeout).value_or(0);
  if (count == 0) throw Error("the daemon at {} does not answer; look at its log", path);
  return {reply.begin(), reply.begin() + static_cast<ptrdiff_t>(count)};
}

}  // namespace rftrack
