#include "outputs/zmq/publisher.h"

#include <sys/socket.h>
#include <zmq.hpp>
#include <zmq_addon.hpp>

#include <algorithm>
#include <array>
#include <thread>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/logging.h"
#include "base/repeat_limiter.h"
#include "outputs/messages.h"
#include "outputs/zmq/curve_key.h"

namespace rftrack {
namespace {

constexpr int kQueuedPerSubscriber = 1000;  ///< A slow subscriber misses what is past this.
constexpr int kLingerMs = 100;              ///< For the last messages; a stalled subscriber gets no longer.
constexpr int64_t kMaxSubscriptionBytes = 4096;

bool is_local(const std::string& endpoint) {
  return !endpoint.starts_with("tcp://") || endpoint.starts_with("tcp://127.") ||
         endpoint.starts_with("tcp://[::1]:");
}

/// Answers ZeroMQ's questions (ZAP, its RFC 27) about who may subscribe, until the context ends.
void admit_clients(zmq::socket_t socket, const std::vector<std::string>& clients) {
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
      const bool known = std::find(clients.begin(), clients.end(), key.data()) != clients.end();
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

class ZmqPublisher final : public Publisher {
 public:
  explicit ZmqPublisher(const Site& site) : site_name_(site.name), socket_(context_, zmq::socket_type::pub) {
    const PublishSettings& settings = site.publish;
    socket_.set(zmq::sockopt::sndhwm, kQueuedPerSubscriber);
    socket_.set(zmq::sockopt::linger, kLingerMs);
    socket_.set(zmq::sockopt::maxmsgsize, kMaxSubscriptionBytes);
    socket_.set(zmq::sockopt::tcp_keepalive, 1);

    const bool encrypted = !settings.curve_key_file.empty();
    if (encrypted) {
      socket_.set(zmq::sockopt::curve_server, true);
      socket_.set(zmq::sockopt::curve_secretkey, load_secret_key(settings.curve_key_file).secret_key);
    }
    // Without someone to ask, ZeroMQ admits every client, so this socket must exist before the other binds.
    zmq::socket_t gate;
    std::vector<std::string> clients;
    if (settings.curve_clients) {
      if (!encrypted) throw Error("publish.curve_clients needs publish.curve_key_file; see 'rftrack keys'");
      for (const std::string& client : *settings.curve_clients) clients.push_back(load_public_key(client));
      gate = zmq::socket_t(context_, zmq::socket_type::rep);
      gate.set(zmq::sockopt::linger, 0);
      gate.bind("inproc://zeromq.zap.01");
    }
    bind(settings.endpoint);

    log_info("publishing on {}{}", endpoint_, encrypted ? " with CURVE" : "");
    if (!is_local(endpoint_) && !encrypted) {
      log_warning("anyone who can reach {} can see where people are; see 'rftrack keys --help'", endpoint_);
    } else if (!is_local(endpoint_) && !settings.curve_clients) {
      log_warning("anyone who has the daemon's public key may subscribe; list publish.curve_clients");
    }
    if (gate) gatekeeper_ = std::thread(admit_clients, std::move(gate), std::move(clients));
  }

  ~ZmqPublisher() override { ZmqPublisher::stop(); }

  std::string endpoint() const override { return endpoint_; }

  void on_positions(const Positions& positions) override {
    send("position ", position_json({site_name_, position_seq_++}, positions));
  }

  void on_occupancy(double t_s, const Occupancy& occupancy) override {
    send("zone ", zone_json({site_name_, zone_seq_++}, t_s, occupancy));
  }

  void on_status(const Status& status) override {
    send("status ", status_json({site_name_, status_seq_++}, status));
  }

  void on_site(const Site& site) override { site_name_ = site.name; }

  /// The port is free once this returns.
  void stop() override {
    socket_.close();
    context_.shutdown();
    if (gatekeeper_.joinable()) gatekeeper_.join();
    context_.close();
  }

 private:
  void bind(std::string endpoint) {
    const std::string asked = endpoint;
    constexpr std::string_view kByName = "tcp://localhost:";  // ZeroMQ resolves no names when it binds.
    if (endpoint.starts_with(kByName)) endpoint.replace(0, kByName.size(), "tcp://127.0.0.1:");
    socket_.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));

    // ZeroMQ would take an ipc:// path away from the program that has it.
    const bool taken = endpoint.starts_with("ipc://") && local_socket_in_use(endpoint.substr(6), SOCK_STREAM);
    if (!taken && ::zmq_bind(socket_.handle(), endpoint.c_str()) == 0) {
      endpoint_ = socket_.get(zmq::sockopt::last_endpoint);
      return;
    }
    const int cause = taken ? EADDRINUSE : ::zmq_errno();
    throw Error("cannot publish on {}: {}; {}", asked, ::zmq_strerror(cause),
                cause == EADDRINUSE
                    ? "stop the program that has it, or pick another with --publish or publish.endpoint"
                    : "give an endpoint of this machine, such as tcp://127.0.0.1:5556");
  }

  /// PUB never waits. One frame holds topic and body, so that subscribers may use ZMQ_CONFLATE.
  void send(const char* topic, std::string message) {
    message.insert(0, topic);
    while (::zmq_send(socket_.handle(), message.data(), message.size(), ZMQ_DONTWAIT) < 0 &&
           ::zmq_errno() == EINTR) {
    }
  }

  std::string site_name_;
  std::string endpoint_;
  zmq::context_t context_;
  zmq::socket_t socket_;
  std::thread gatekeeper_;
  uint64_t position_seq_ = 0;
  uint64_t zone_seq_ = 0;
  uint64_t status_seq_ = 0;
};

}  // namespace

std::unique_ptr<Publisher> make_publisher(const Site& site) {
  return std::make_unique<ZmqPublisher>(site);
}

}  // namespace rftrack
