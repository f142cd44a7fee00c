#include "engine/coverage.h"

#include <algorithm>

namespace rftrack {
namespace {

// A link is dead after a second, well before a track ends for want of evidence, and after more cycles than
// Wi-Fi can jam channels in a row. A slow network cannot wait for that many.
constexpr double kSilenceS = 1;
constexpr uint64_t kSilentCycles = 6;
constexpr double kSlowSilenceS = 6;
constexpr uint64_t kSlowSilentCycles = 2;

// Shares of the known links. The second is higher, so that the answer does not flicker.
constexpr double kShareToGoOn = 0.2;
constexpr double kShareToResume = 0.22;

/// A third of the links that the site lists count as known, heard or not. Otherwise a first start during a
/// power cut would make do with two nodes.
int links_presumed(int node_count) {
  return std::max(1, link_count(node_count) / 3);
}

int links_in(const Baseline& baseline, int node_count) {
  int links = 0;
  for (int a = 0; a < node_count; ++a) {
    for (int b = 0; b < a; ++b) {
      bool heard = false;
      for (int channel = kFirstChannel; channel < kFirstChannel + kMaxChannels && !heard; ++channel) {
        heard = baseline.level({.tx = a, .rx = b, .channel = channel}).samples > 0 ||
                baseline.level({.tx = b, .rx = a, .channel = channel}).samples > 0;
      }
      links += heard ? 1 : 0;
    }
  }
  return links;
}

}  // namespace

Coverage::Coverage(int node_count, const Baseline* baseline)
    : node_count_(node_count),
      known_links_(std::max(links_presumed(node_count), baseline ? links_in(*baseline, node_count) : 0)),
      last_heard_(link_count(node_count)) {}

void Coverage::add(const Column& column) {
  now_ = {column.t_s, columns_ / node_count_};
  if (columns_ == 0) start_ = now_;
  for (int rx = 0; rx < node_count_; ++rx) {
    if (rx != column.tx && column.rss_dbm[rx] != kNotHeard) last_heard_[link_index(column.tx, rx)] = now_;
  }
  if (++columns_ % node_count_ == 0 && is_long_ago(start_)) judge();
}

bool Coverage::is_long_ago(Moment then) const {
  const double silence_s = now_.t_s - then.t_s;
  const uint64_t cycles = now_.cycle - then.cycle;
  return (silence_s > kSilenceS && cycles >= kSilentCycles) ||
         (silence_s > kSlowSilenceS && cycles >= kSlowSilentCycles);
}

void Coverage::judge() {
  const auto live_links = static_cast<int>(std::ranges::count_if(
      last_heard_, [this](const std::optional<Moment>& heard) { return heard && !is_long_ago(*heard); }));
  known_links_ = std::max(known_links_, live_links);
  is_enough_ = live_links >= (is_enough_ ? kShareToGoOn : kShareToResume) * known_links_;
}

}  // namespace rftrack
