#pragma once

#include <string_view>

/// What the daemon takes on its control socket.
namespace rftrack::requests {

/// Both are answered with the state, and the reason if that is `waiting`.
constexpr std::string_view kCalibrate = "calibrate";
constexpr std::string_view kState = "state";

constexpr std::string_view kStatusText = "status";
constexpr std::string_view kStatusJson = "status json";

/// The answer to any other.
constexpr std::string_view kUnknown = "too old for this request";

}  // namespace rftrack::requests
