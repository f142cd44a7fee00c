#include "service/tcp_connection.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <mutex>
#include <system_error>
#include <thread>

#include "base/error.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

constexpr int kConnectTimeoutMs = 4000;

/// Returns 0 or an `errno` value.
int connect_in_time(int socket, const addrinfo& address) {
  if (::connect(socket, address.ai_addr, address.ai_addrlen) == 0) return 0;
  if (errno != EINPROGRESS) return errno;
  pollfd request{socket, POLLOUT, 0};
  int ready = 0;
  while ((ready = ::poll(&request, 1, kConnectTimeoutMs)) < 0 && errno == EINTR) continue;
  int error = ETIMEDOUT;
  socklen_t size = sizeof error;
  if (ready > 0) ::getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
  return error;
}

/// We never write, so without probes a server that has lost power would only seem quiet.
void keep_alive(int socket) {
  const auto set = [socket](int level, int name, int value) {
    ::setsockopt(socket, level, name, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 5);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 2);
  set(IPPROTO_TCP, TCP_KEEPCNT, 3);
}

}  // namespace

Descriptor connect_tcp(const std::string& url) {
  const TcpAddress address = parse_tcp_address(url);
  const addrinfo wanted{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int status =
      ::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &wanted, &found);
  if (status != 0) throw Error("cannot find {}: {}; check the host's name", url, ::gai_strerror(status));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, ::freeaddrinfo);

  int error = 0;
  for (const addrinfo* next = found; next != nullptr; next = next->ai_next) {
    Descriptor socket(::socket(next->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    error = socket ? connect_in_time(socket.get(), *next) : errno;
    if (error != 0) continue;
    keep_alive(socket.get());
    return socket;
  }
  throw Error("cannot connect to {}: {}; check that ser2net or the hub is running there", url,
              std::generic_category().message(error));
}

struct TcpAttempt::Outcome {
  std::mutex mutex;
  Descriptor socket;
  std::string failure;
};

TcpAttempt::TcpAttempt(const std::string& url) : outcome_(std::make_shared<Outcome>()) {
  std::thread([url, outcome = outcome_] {
    try {
      Descriptor socket = connect_tcp(url);
      const std::lock_guard lock(outcome->mutex);
      outcome->socket = std::move(socket);
    } catch (const std::exception& error) {
      const std::lock_guard lock(outcome->mutex);
      outcome->failure = error.what();
    }
  }).detach();
}

Descriptor TcpAttempt::take() {
  const std::lock_guard lock(outcome_->mutex);
  if (!outcome_->failure.empty()) throw Error("{}", outcome_->failure);
  return std::move(outcome_->socket);
}

}  // namespace rftrack
