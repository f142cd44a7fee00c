#include "outputs/zmq/subscriber.h"

#include <zmq.hpp>

#include "base/error.h"

namespace rftrack {

struct Subscriber::Parts {
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::sub};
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
  try {
    socket.connect(subscription.endpoint);
  } catch (const zmq::error_t& error) {
    throw UsageError("cannot connect to {}: {}; give an endpoint such as tcp://127.0.0.1:5556",
                     subscription.endpoint, error.what());
  }
}

Subscriber::~Subscriber() = default;

std::optional<std::string> Subscriber::receive(std::chrono::milliseconds timeout) {
  parts_->socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
  zmq::message_t message;
  if (::zmq_msg_recv(message.handle(), parts_->socket.handle(), 0) < 0) return std::nullopt;
  return message.to_string();
}

}  // namespace rftrack
