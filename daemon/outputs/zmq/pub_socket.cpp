#include "outputs/zmq/pub_socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <zmq.hpp>
#include <zmq_addon.hpp>

#include <array>
#include <charconv>
#include <thread>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/logging.h"
#include "base/repeat_limiter.h"
#include "outputs/zmq/curve_key.h"

namespace rftrack {
namespace {

constexpr int kQueuedPerSubscriber = 1000;  ///< A slow subscriber misses what is past this.
constexpr int kLingerMs = 100;              ///< For the last messages; a stalled subscriber gets no longer.
constexpr int64_t kMaxSubscriptionBytes = 4096;
constexpr std::string_view kIpc = "ipc://";

class EndpointInUse : public Error {
 public:
  using Error::Error;
};

[[noreturn]] void refuse(const std::string& endpoint, std::string_view cause) {
  throw Error(
      "cannot publish on {}: {}; publish.endpoint must be an endpoint of this machine, such as "
      "tcp://127.0.0.1:5556",
      endpoint, cause);
}

bool has_port(std::string_view endpoint) {
  return endpoint.starts_with("tcp://") || endpoint.starts_with("ws://");
}

/// What follows the last colon, without a WebSocket's path.
std::string_view port_of(std::string_view endpoint) {
  endpoint = endpoint.substr(0, endpoint.find('/', endpoint.find("://") + 3));
  return endpoint.substr(endpoint.rfind(':') + 1);
}

/// Refuses what ZeroMQ would misread: it takes port 99999 for 34463, and deletes whatever has an ipc:// path.
void check_spelling(const std::string& endpoint) {
  if (has_port(endpoint)) {
    const std::string_view port = port_of(endpoint);
    uint16_t number = 0;
    const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), number);
    if (port != "*" && (error != std::errc() || end != port.data() + port.size())) {
      refuse(endpoint, "it does not end in a port from 1 to 65535");
    }
  } else if (endpoint.starts_with(kIpc)) {
    const std::string path = endpoint.substr(kIpc.size());
    if (path.empty() || path.size() >= sizeof sockaddr_un::sun_path) {
      refuse(endpoint, "the path must have 1 to 107 bytes");
    }
    if (struct stat status{}; ::stat(path.c_str(), &status) == 0 && !S_ISSOCK(status.st_mode)) {
      refuse(endpoint, "a file or folder has that name");
    }
  }
}

/// Returns the endpoint with its real address and port.
std::string bind(zmq::socket_t& socket, const std::string& asked) {
  check_spelling(asked);
  std::string endpoint = asked;
  constexpr std::string_view kByName = "tcp://localhost:";  // ZeroMQ resolves no names when it binds.
  if (endpoint.starts_with(kByName)) endpoint.replace(0, kByName.size(), "tcp://127.0.0.1:");
  socket.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));

  // ZeroMQ would take an ipc:// path away from the program that has it.
  const bool taken =
      endpoint.starts_with(kIpc) && local_socket_in_use(endpoint.substr(kIpc.size()), SOCK_STREAM);
  if (!taken && ::zmq_bind(socket.handle(), endpoint.c_str()) == 0)
    return socket.get(zmq::sockopt::last_endpoint);
  const int cause = taken ? EADDRINUSE : ::zmq_errno();
  if (cause != EADDRINUSE) refuse(asked, ::zmq_strerror(cause));
  throw EndpointInUse(
      "cannot publish on {}: {}; stop the program that has it, or pick another with --publish or "
      "publish.endpoint",
      asked, ::zmq_strerror(cause));
}

/// Answers ZeroMQ's questions (ZAP, its RFC 27) about who may subscribe, until the context ends.
void admit_clients(zmq::socket_t socket, const std::set<std::string>& clients) {
  constexpr size_t kRequestId = 1;
  constexpr size_t kAddress = 3;
  constexpr size_t kClientKey = 6;
  RepeatLimiter log_limiter(5);
  while (true) {
    try {
      std::vector<zmq::message_t> request;
      if (!zmq::recv_multipart(socket, std::back_inserter(request))) continue;
      std::array<char, 41> key{};
      if (request.size() > kClientKey && request[kClientKey].size() == 32) {
        ::zmq_z85_encode(key.data(), request[kClientKey].data<uint8_t>(), 32);
      }
      const bool known = clients.contains(key.data());
      if (!known && log_limiter.allow()) {
        log_warning("refused a subscriber at {}, whose key is not in publish.curve_clients",
                    request.at(kAddress).to_string());
      }
      const std::array<zmq::const_buffer, 6> reply{
          zmq::str_buffer("1.0"), zmq::buffer(request.at(kRequestId).data(), request[kRequestId].size()),
          known ? zmq::str_buffer("200") : zmq::str_buffer("400")};
      (void)zmq::send_multipart(socket, reply);
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) return;
    }
  }
}

}  // namespace

Access read_access(const PublishSettings& settings) {
  Access access;
  if (!settings.curve_key_file.empty())
    access.secret_key = load_secret_key(settings.curve_key_file).secret_key;
  if (!settings.curve_clients) return access;
  if (access.secret_key.empty()) {
    throw Error("publish.curve_clients needs publish.curve_key_file; see 'rftrack keys'");
  }
  access.clients.emplace();
  for (const std::string& client : *settings.curve_clients) access.clients->insert(load_public_key(client));
  return access;
}

bool is_local_endpoint(std::string_view endpoint) {
  if (endpoint.starts_with(kIpc) || endpoint.starts_with("inproc://")) return true;
  const std::string_view address = endpoint.substr(endpoint.find("://") + 3);
  return has_port(endpoint) && (address.starts_with("127.") || address.starts_with("[::1]:"));
}

bool may_collide(const std::string& a, const std::string& b) {
  return has_port(a) && has_port(b) ? port_of(a) == port_of(b) : a == b;
}

void check_endpoint(const std::string& endpoint, const Access& access) {
  if (endpoint.starts_with(kIpc)) {
    // Binding would leave a file. systemd makes the service's own folder only while it runs.
    check_spelling(endpoint);
    const std::string folder = endpoint.substr(kIpc.size(), endpoint.rfind('/') + 1 - kIpc.size());
    const bool comes_later = std::string_view(kServiceControlPath).starts_with(folder);
    if (struct stat status{}; !comes_later && folder[0] != '@' && ::stat(folder.c_str(), &status) != 0) {
      refuse(endpoint, "its folder does not exist");
    }
    return;
  }
  try {
    const PubSocket trial(endpoint, access);
  } catch (const EndpointInUse&) {
    return;
  }
}

struct PubSocket::Parts {
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::pub};
  std::thread gatekeeper;
};

PubSocket::PubSocket(const std::string& endpoint, const Access& access) : parts_(std::make_unique<Parts>()) {
  zmq::socket_t& socket = parts_->socket;
  socket.set(zmq::sockopt::sndhwm, kQueuedPerSubscriber);
  socket.set(zmq::sockopt::linger, kLingerMs);
  socket.set(zmq::sockopt::maxmsgsize, kMaxSubscriptionBytes);
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  if (!access.secret_key.empty()) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, access.secret_key);
  }
  // Without someone to ask, ZeroMQ admits every client, so this socket must exist before the other binds.
  zmq::socket_t gate;
  if (access.clients) {
    gate = zmq::socket_t(parts_->context, zmq::socket_type::rep);
    gate.set(zmq::sockopt::linger, 0);
    gate.bind("inproc://zeromq.zap.01");
  }
  endpoint_ = bind(socket, endpoint);
  if (access.clients) parts_->gatekeeper = std::thread(admit_clients, std::move(gate), *access.clients);
}

PubSocket::~PubSocket() {
  parts_->socket.close();
  parts_->context.shutdown();
  if (parts_->gatekeeper.joinable()) parts_->gatekeeper.join();
}

void PubSocket::send(std::string_view message) {
  while (::zmq_send(parts_->socket.handle(), message.data(), message.size(), ZMQ_DONTWAIT) < 0 &&
         ::zmq_errno() == EINTR) {
  }
}

}  // namespace rftrack
