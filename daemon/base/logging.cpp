#include "base/logging.h"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

namespace rftrack {
namespace {

bool logs_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
         fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

/// Writes the message with a syslog priority, such as <4>, before each of its lines.
class JournalText : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& message, const std::tm& /*time*/,
              spdlog::memory_buf_t& out) override {
    constexpr std::string_view kPriorityByLevel = "7764326";
    const std::string prefix{'<', kPriorityByLevel[message.level], '>'};
    out.append(prefix);
    for (const char character : message.payload) {
      out.push_back(character);
      if (character == '\n') out.append(prefix);
    }
  }

  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<JournalText>(); }
};

}  // namespace

void start_logging() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("rftrack"));
  if (const char* level = std::getenv("RFTRACK_LOG"); level != nullptr && std::string_view(level) == "debug")
    spdlog::set_level(spdlog::level::debug);
  if (logs_to_journal()) {
    auto formatter = std::make_unique<spdlog::pattern_formatter>();
    formatter->add_flag<JournalText>('*').set_pattern("%*");
    spdlog::set_formatter(std::move(formatter));
  } else {
    // On a terminal, first wipe any progress bar.
    spdlog::set_pattern(::isatty(STDERR_FILENO) != 0 ? "\033[K%^%l%$: %v" : "%l: %v");
  }
}

void log_line(LogLevel level, std::string_view text) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::debug, spdlog::level::info,
                                                   spdlog::level::warn, spdlog::level::err};
  spdlog::default_logger_raw()->log(kLevels[static_cast<int>(level)], text);
}

}  // namespace rftrack
