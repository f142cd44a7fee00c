#pragma once

#include <optional>
#include <string>

#include "outputs/mqtt/broker_link.h"

namespace rftrack {

/// Where the daemon last announced itself, kept as `mqtt.json` in the state directory. With it, a run clears
/// the topics of settings that were changed while the daemon was stopped.
///
/// Losing it costs only that, and the state directory reports a bad disk, so nothing here throws. With no
/// directory, nothing is kept.
struct TopicRecord {
  std::string broker;  ///< "HOST:PORT".
  TopicFilters filters;

  static std::optional<TopicRecord> load(const std::string& state_directory);
  static void remove(const std::string& state_directory);
  void save(const std::string& state_directory) const;

  friend bool operator==(const TopicRecord&, const TopicRecord&) = default;
};

}  // namespace rftrack
