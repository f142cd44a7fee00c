#include "service/layout_watch.h"

#include <algorithm>

#include "base/logging.h"

namespace rftrack {
namespace {

constexpr double kShortestWindowS = 5;
constexpr double kLeastSweeps = 3;
constexpr double kLongestWindowS = 900;
constexpr double kGrowth = 4;

bool agree(const LayoutCheck& a, const LayoutCheck& b) {
  return a.verdict == b.verdict && a.misplaced_ids() == b.misplaced_ids();
}

}  // namespace

bool LayoutWatch::wants_levels() const {
  if (!site_.can_track() || !site_.checks_layout || checking_) return false;
  return !window_start_s_ ||
         now_s_ - *window_start_s_ >= std::max({window_s_, shortest_window_s_, kShortestWindowS});
}

void LayoutWatch::take(const Readout& readout) {
  now_s_ = readout.t_s;
  shortest_window_s_ = std::max(kShortestWindowS, kLeastSweeps * readout.sweep_s);
  bool has_returned = false;  // Perhaps to another socket.
  alive_.resize(readout.nodes.size());
  for (size_t node = 0; node < alive_.size(); ++node) {
    has_returned = has_returned || (readout.nodes[node].alive && !alive_[node]);
    alive_[node] = readout.nodes[node].alive;
  }
  if (has_returned && window_s_ > 0) return start_over();
  if (!readout.levels || !std::exchange(window_start_s_, now_s_)) return;

  checking_ = true;
  window_s_ = std::min(kLongestWindowS, kGrowth * std::max(window_s_, shortest_window_s_));
  checker_.post([this, site = site_, levels = readout.levels, round = round_] {
    LayoutCheck check;
    try {
      check = check_layout(site, *levels);
    } catch (const std::exception& error) {
      check.message = fmt::format("Cannot confirm the layout: {}.", error.what());
    }
    loop_.post([this, check = std::move(check), round] {
      checking_ = false;
      if (round == round_) conclude(check);
    });
  });
}

/// A result changes only if the next check disagrees with it too, so that one odd stretch raises no alarm.
void LayoutWatch::conclude(LayoutCheck check) {
  const bool is_news = !result_ || !agree(*result_, check);
  in_doubt_ = is_news && result_ && !in_doubt_;
  if (in_doubt_) {
    window_s_ = 0;
    return;
  }
  if (is_news) log_line(check.corrections.empty() ? LogLevel::kInfo : LogLevel::kWarning, check.message);
  result_ = std::move(check);
}

void LayoutWatch::set_site(const Site& site) {
  const Site before = std::exchange(site_, site);
  if (same_places(before.nodes, site.nodes) && before.can_track() == site.can_track() &&
      before.checks_layout == site.checks_layout) {
    if (before.zones != site.zones || before.doors != site.doors) window_s_ = 0;
    return;
  }
  result_.reset();
  start_over();
}

void LayoutWatch::start_over() {
  ++round_;
  in_doubt_ = false;
  window_s_ = 0;
  window_start_s_.reset();
}

}  // namespace rftrack
