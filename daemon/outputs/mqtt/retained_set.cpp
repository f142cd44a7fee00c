#include "outputs/mqtt/retained_set.h"

#include <utility>

namespace rftrack {

void RetainedSet::doubt_all() {
  for (auto& [topic, payload] : payloads_) payload.clear();
}

std::vector<MqttMessage> RetainedSet::update(const std::vector<MqttMessage>& wanted,
                                             const MqttMessage& availability) {
  std::map<std::string, std::string> unwanted = std::exchange(payloads_, {});
  const auto keep = [&](const MqttMessage& message) {
    payloads_.emplace(message.topic, message.payload);
    const auto old = unwanted.extract(message.topic);
    return !old || old.mapped().empty() || old.mapped() != message.payload;
  };
  std::vector<MqttMessage> changes;
  for (const MqttMessage& message : wanted) {
    if (keep(message)) changes.push_back(message);
  }
  const bool availability_changed = keep(availability);

  std::vector<MqttMessage> messages;
  for (const auto& [topic, payload] : unwanted) {
    if (topic.ends_with("/config")) messages.push_back({topic, ""});
  }
  messages.insert(messages.end(), changes.begin(), changes.end());
  // An old `availability` goes last: a daemon that still uses it takes that as its cue to send all again.
  for (const bool last : {false, true}) {
    for (const auto& [topic, payload] : unwanted) {
      if (!topic.ends_with("/config") && topic.ends_with("/availability") == last)
        messages.push_back({topic, ""});
    }
  }
  if (availability_changed) messages.push_back(availability);
  return messages;
}

}  // namespace rftrack
