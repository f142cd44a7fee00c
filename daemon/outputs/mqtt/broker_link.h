#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "outputs/mqtt/broker_connection.h"

namespace rftrack {

using TopicFilters = std::set<std::string>;

struct BrokerLinkOptions {
  BrokerAccess broker;
  std::string client_id;
  std::string availability_topic;  ///< `online` while connected; `offline` by farewell or last will.
  TopicFilters birth_topics;       ///< `online` on one of these asks for everything again.
  std::string command_topic;
  /// Retained messages under these filters that are not in the current set are deleted. So the broker is
  /// the memory of what earlier runs announced.
  TopicFilters owned_filters;
  /// Owned topics that are always in the set. A broker drops what its access list denies without a word, so
  /// these must come back to us.
  std::set<std::string> test_topics;

  friend bool operator==(const BrokerLinkOptions&, const BrokerLinkOptions&) = default;
};

/// Keeps a set of retained messages on a broker, through outages and restarts.
///
/// It has a thread to itself, so no call here waits on the network. Only the newest set is kept, so a broker
/// that hangs costs no memory.
class BrokerLink {
 public:
  struct Setup {
    BrokerLinkOptions options;
    std::vector<MqttMessage> messages;
    TopicFilters leftovers;  ///< What earlier settings owned on this broker. It is cleared once.
    // Both run on the link's thread: the first never after `close`, the second perhaps after the link is
    // gone.
    std::function<void(const std::string& payload)> on_command;
    std::function<void()> on_announced;  ///< The set is on the broker, and the leftovers are not.
  };

  struct Health {
    bool connected = false;
    std::string problem;  ///< With what to do. If connected, the broker denies some topics.
  };

  /// It lets `predecessor` finish its farewell first, since a second client with one id throws off the first.
  explicit BrokerLink(Setup setup, const BrokerLink* predecessor = nullptr);

  /// Gives the farewell a few seconds. A thread that is stuck in resolving a name is left to end by itself.
  ~BrokerLink();

  /// Replaces the set. Changes are sent in this order, and topics that are gone are deleted.
  void publish(std::vector<MqttMessage> messages);

  /// Says `offline`, sends the last changes and disconnects. After `withdraw`, it ends the retries.
  void close();

  /// Says `offline`, deletes every topic and disconnects. If the broker is away, it tries for a minute.
  void withdraw();

  /// The filters under which the broker may hold our messages.
  TopicFilters filters_in_use() const;

  const BrokerLinkOptions& options() const;
  Health health() const;
  bool has_ended() const;

 private:
  struct Shared;
  class Session;

  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace rftrack
