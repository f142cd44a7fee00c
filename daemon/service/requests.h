#pragma once

#include <string_view>

/// What the daemon takes on its control socket.
namespace rftrack::requests {

/// Both are answered with the state, and the reason if that is `waiting`.
constexpr std::string_view kCalibrate = "calibrate";
constexpr std::string_view kState = "state";

constexpr std::string_view kStatusText = "status";
constexpr std::string_view kStatusJson = "status json";

/// A report is too large for one answer. The first request starts it and is answered with its number. Then
/// "report NUMBER OFFSET" asks for the next part. Each of these answers starts with one of the marks.
constexpr std::string_view kReport = "report";
constexpr char kReportData = '+';  ///< With nothing after it, at the end.
constexpr char kReportNotReady = '.';
constexpr char kReportFailed = '!';

/// The answer to any other.
constexpr std::string_view kUnknown = "too old for this request";

}  // namespace rftrack::requests
