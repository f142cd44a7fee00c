#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <thread>

#include "outputs/mqtt/broker_access.h"

struct mosquitto;

namespace rftrack {

struct MqttMessage {
  std::string topic;
  std::string payload;

  friend bool operator==(const MqttMessage&, const MqttMessage&) = default;
};

/// One connection to a broker, from the attempt to its end. Its calls wait on the network, so it needs a
/// thread to itself. Whatever it sends is retained, at QoS 0.
class BrokerConnection {
 public:
  /// `was_stored` tells a message that the broker had kept from one that was published just now.
  using MessageHandler = std::function<void(const MqttMessage& message, bool was_stored)>;

  BrokerConnection(BrokerAccess access, std::string client_id, MqttMessage will, MessageHandler on_message);

  /// Connects and logs in. Returns whether the broker accepted.
  bool open(const std::function<bool()>& is_cancelled);

  /// Makes an `open` on that thread stop waiting for a host that does not answer.
  static void interrupt(std::thread& thread);

  /// Sends and receives, after sleeping until there is news, `wake_descriptor` is readable, or a second has
  /// passed.
  void serve(int wake_descriptor = -1);

  /// Serves until the broker has dealt with all that was sent so far. Returns whether it did so in time.
  bool catch_up(std::chrono::milliseconds timeout);

  void subscribe(const std::string& filter);
  /// An empty payload deletes the topic.
  void send(const std::string& topic, std::string_view payload);
  /// Ends the connection without setting off the will.
  void disconnect();

  bool is_open() const { return accepted_ && result_ == 0; }
  bool has_unsent() const;

  /// Why it failed or ended, and what to do.
  std::string failure() const;

 private:
  void attempt(int protocol, const std::function<bool()>& is_cancelled);
  int configure(int protocol);
  void take(int result);
  std::string refusal() const;

  BrokerAccess access_;
  std::string client_id_;
  MqttMessage will_;
  MessageHandler on_message_;

  int result_ = 0;        ///< Of the last call to libmosquitto.
  int error_number_ = 0;  ///< `errno` after that call.
  std::string first_error_;
  bool reached_ = false;  ///< The host took the connection.
  bool accepted_ = false;
  int refusal_ = 0;
  int last_receipt_ = 0;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

}  // namespace rftrack
