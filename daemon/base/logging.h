#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

namespace rftrack {

/// Sends spdlog's default logger to standard error, with priorities if that is the journal. Debug lines
/// are shown only if the variable RFTRACK_LOG is `debug`.
void start_logging();

enum class LogLevel { kDebug, kInfo, kWarning, kError };

/// Logs through spdlog, whose header most sources then need not compile.
void log_line(LogLevel level, std::string_view text);

template <typename... Args>
void log_debug(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::kDebug, fmt::format(text, std::forward<Args>(args)...));
}

template <typename... Args>
void log_info(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::kInfo, fmt::format(text, std::forward<Args>(args)...));
}

template <typename... Args>
void log_warning(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::kWarning, fmt::format(text, std::forward<Args>(args)...));
}

template <typename... Args>
void log_error(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::kError, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace rftrack
