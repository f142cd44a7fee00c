#pragma once

namespace rftrack {

/// Sends spdlog's default logger to standard error.
void start_logging();

}  // namespace rftrack
