#include "service/logging.h"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

namespace rftrack {

void start_logging() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("rftrack"));
  spdlog::set_pattern("%^%l%$: %v");
}

}  // namespace rftrack
