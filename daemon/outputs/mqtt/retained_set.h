#pragma once

#include <map>
#include <string>
#include <vector>

#include "outputs/mqtt/broker_connection.h"

namespace rftrack {

/// What a broker holds of our retained messages, as far as one connection knows.
class RetainedSet {
 public:
  /// The broker had this from an earlier connection. Returns whether that is news.
  bool add_stored(const std::string& topic) { return payloads_.try_emplace(topic).second; }

  /// The next `update` sends this topic, or all of them, even if unchanged.
  void doubt(const std::string& topic) { payloads_[topic].clear(); }
  void doubt_all();

  /// What to send so that the broker holds just `wanted`, in an order that never shows a stale value as
  /// available: deletions of entities, then changes in the order given, then deletions of values, and last
  /// `availability`. An empty payload is a deletion.
  std::vector<MqttMessage> update(const std::vector<MqttMessage>& wanted, const MqttMessage& availability);

 private:
  std::map<std::string, std::string> payloads_;  ///< Empty where unknown.
};

}  // namespace rftrack
