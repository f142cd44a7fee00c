#include "outputs/zmq/subscriber.h"

#include <zmq.hpp>
#include <zmq_addon.hpp>

#include <array>
#include <cstring>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr const char* kEventsEndpoint = "inproc://events";
/// One handshake may be cut short by a restart of the daemon.
constexpr int kHangUpsForMismatch = 3;

}  // namespace

struct Subscriber::Parts {
  void take_event() {
    std::vector<zmq::message_t> frames;
    if (!zmq::recv_multipart(events, std::back_inserter(frames))) return;
    uint16_t event = 0;
    std::memcpy(&event, frames.front().data(), sizeof event);
    if (link == Link::kRefused || link == Link::kMismatch) return;
    switch (event) {
      case ZMQ_EVENT_HANDSHAKE_SUCCEEDED:
        hang_ups = 0;
        link = Link::kConnected;
        break;
      case ZMQ_EVENT_CLOSED:  // A try to connect has failed.
        hang_ups = 0;
        link = Link::kAbsent;
        break;
      case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        link = Link::kRefused;
        break;
      case ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL:
        link = Link::kMismatch;
        break;
      case ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL:
        if (++hang_ups >= kHangUpsForMismatch) link = Link::kMismatch;
        break;
      default:
        break;
    }
  }

  zmq::context_t context;
  zmq::socket_t events{context, zmq::socket_type::pair};
  zmq::socket_t socket{context, zmq::socket_type::sub};
  Link link = Link::kConnecting;
  int hang_ups = 0;
};

Subscriber::Subscriber(const Subscription& subscription) : parts_(std::make_unique<Parts>()) {
  zmq::socket_t& socket = parts_->socket;
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::ipv6, subscription.endpoint.starts_with("tcp://["));
  if (!subscription.server_key.empty()) {
    const CurveKey own_key = subscription.own_key.value_or(make_curve_key());
    socket.set(zmq::sockopt::curve_serverkey, subscription.server_key);
    socket.set(zmq::sockopt::curve_publickey, own_key.public_key);
    socket.set(zmq::sockopt::curve_secretkey, own_key.secret_key);
  }
  for (const std::string& topic : subscription.topics) socket.set(zmq::sockopt::subscribe, topic);
  if (subscription.topics.empty()) socket.set(zmq::sockopt::subscribe, "");
  ::zmq_socket_monitor(socket.handle(), kEventsEndpoint, ZMQ_EVENT_ALL);
  parts_->events.set(zmq::sockopt::linger, 0);
  parts_->events.connect(kEventsEndpoint);
  try {
    socket.connect(subscription.endpoint);
  } catch (const zmq::error_t& error) {
    throw UsageError("cannot connect to {}: {}; give an endpoint such as tcp://127.0.0.1:5556",
                     subscription.endpoint, error.what());
  }
}

Subscriber::~Subscriber() {
  // ZeroMQ would wait for ever to hand an event to a socket that is closed.
  ::zmq_socket_monitor(parts_->socket.handle(), nullptr, 0);
}

std::optional<std::string> Subscriber::receive(std::chrono::milliseconds timeout) {
  std::array<zmq_pollitem_t, 2> items{
      {{parts_->socket.handle(), 0, ZMQ_POLLIN, 0}, {parts_->events.handle(), 0, ZMQ_POLLIN, 0}}};
  if (::zmq_poll(items.data(), items.size(), timeout.count()) <= 0) return std::nullopt;
  if (items[1].revents != 0) parts_->take_event();
  zmq::message_t message;
  if (::zmq_msg_recv(message.handle(), parts_->socket.handle(), ZMQ_DONTWAIT) < 0) return std::nullopt;
  return message.to_string();
}

Subscriber::Link Subscriber::link() const {
  return parts_->link;
}

}  // namespace rftrack
