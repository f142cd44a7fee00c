#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "site/site.h"

namespace rftrack {

struct MqttMessage {
  std::string topic;
  std::string payload;

  friend bool operator==(const MqttMessage&, const MqttMessage&) = default;
};

struct BrokerLinkOptions {
  MqttSettings broker;  ///< With the password itself, not its file.
  std::string client_id;
  std::string availability_topic;  ///< `online` while connected; `offline` by farewell or last will.
  std::string birth_topic;         ///< `online` here asks for everything again.
  std::string command_topic;
  /// Retained messages under these filters that are not in the current set are deleted. So the broker is
  /// the memory of what earlier runs announced.
  std::vector<std::string> owned_filters;

  friend bool operator==(const BrokerLinkOptions&, const BrokerLinkOptions&) = default;
};

/// Keeps a set of retained messages on a broker, through outages and restarts.
///
/// libmosquitto blocks while it resolves a name or connects, so it has a thread to itself and no call here
/// waits on the network. Only the newest set is kept, so a broker that hangs costs no memory.
class BrokerLink {
 public:
  using CommandHandler = std::function<void(const std::string& payload)>;

  /// `on_command` runs on the link's thread, and never after `close`.
  BrokerLink(BrokerLinkOptions options, std::vector<MqttMessage> messages, CommandHandler on_command);

  /// Gives the farewell a moment to leave. A thread that is stuck in connecting is left to end by itself.
  ~BrokerLink();

  /// Replaces the set. Changes are sent in this order, and topics that are gone are deleted.
  void publish(std::vector<MqttMessage> messages);

  void close();

 private:
  struct Shared;
  class Session;

  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace rftrack
