#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "outputs/output.h"

namespace rftrack {

/// What every message carries besides its own fields.
struct Envelope {
  std::string_view site;
  uint64_t seq = 0;  ///< Counts the messages of one topic.
  std::chrono::system_clock::time_point time = std::chrono::system_clock::now();
};

/// The JSON of each topic, on one line. proto/ has the schemas.
std::string position_json(const Envelope& envelope, const Positions& positions);
std::string zone_json(const Envelope& envelope, double t_s, const Occupancy& occupancy);
std::string status_json(const Envelope& envelope, const Status& status);

/// "waiting", "calibrating" or "tracking".
const char* state_name(State state);

/// "off", "connecting", "connected" or "failed".
const char* broker_state_name(BrokerState state);

}  // namespace rftrack
