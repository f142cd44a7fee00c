#include "cli/progress_bar.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace rftrack {
namespace {

using namespace std::chrono_literals;

constexpr int kBarCells = 24;
constexpr const char* kWipeLine = "\033[K";

size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(std::string label)
    : label_(std::move(label)),
      on_terminal_(::isatty(STDERR_FILENO) != 0),
      start_(std::chrono::steady_clock::now()),
      next_draw_(start_ + 500ms) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fputs(kWipeLine, stderr);
}

void ProgressBar::update(double share) {
  if (!on_terminal_ || !std::isfinite(share)) return;
  const std::lock_guard lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + 100ms;

  share = std::clamp(share, 0.0, 1.0);
  std::string line = fmt::format("{} [{:<{}}] {:3.0f}%", label_,
                                 std::string(std::lround(share * kBarCells), '#'), kBarCells, 100 * share);
  if (share > 0.02) {
    const long left_s =
        std::lround(std::chrono::duration<double>(now - start_).count() * (1 - share) / share);
    line += fmt::format(", {}:{:02} left", left_s / 60, left_s % 60);
  }
  line.resize(std::min(line.size(), terminal_width() - 1));
  // The cursor goes back to the start, so that a log line takes the bar's place.
  std::fputs(fmt::format("{}{}\r", line, kWipeLine).c_str(), stderr);
  drawn_ = true;
}

}  // namespace rftrack
