#include "input/health.h"

#include <algorithm>
#include <cmath>

namespace rftrack {
namespace {

constexpr double kMemoryS = 5;
constexpr float kForgotten = 1e-3F;  // Also keeps the sums away from slow, subnormal numbers.

Health::Reception reception(double count, double rss_sum_dbm, double turns) {
  if (count == 0) return {};
  return {std::min(1.0, count / turns), rss_sum_dbm / count};
}

}  // namespace

Health::Health(int node_count) : senders_(node_count), heard_(node_count * node_count) {}

void Health::add(const Column& column) {
  now_s_ = column.t_s;
  Sender& sender = senders_[column.tx];
  const auto keep = static_cast<float>(std::exp(std::min(0.0, sender.last_turn_s - now_s_) / kMemoryS));
  sender.last_turn_s = now_s_;
  sender.turns = keep * sender.turns + 1;
  sender.silent_turns = std::min(sender.silent_turns + 1, kSilentTurns);
  sender.deaf_turns = std::min(sender.deaf_turns + 1, kSilentTurns);
  for (size_t rx = 0; rx < senders_.size(); ++rx) {
    Heard& sums = heard_[column.tx * senders_.size() + rx];
    sums = keep * sums.count < kForgotten ? Heard{} : Heard{keep * sums.count, keep * sums.rss_sum_dbm};
    if (column.rss_dbm[rx] == kNotHeard) continue;
    sums.count += 1;
    sums.rss_sum_dbm += column.rss_dbm[rx];
    sender.last_heard_s = now_s_;
    sender.silent_turns = 0;
    senders_[rx].last_hearing_s = now_s_;
    senders_[rx].deaf_turns = 0;
  }
}

bool Health::alive(int node) const {
  const Sender& sender = senders_[node];
  const auto is_recent = [this](std::optional<double> then_s, int turns_since) {
    return then_s && (now_s_ - *then_s < kSilenceS || turns_since < kSilentTurns);
  };
  return sender.last_heard_s ? is_recent(sender.last_heard_s, sender.silent_turns)
                             : is_recent(sender.last_hearing_s, sender.deaf_turns);
}

Health::Reception Health::node(int node) const {
  double count = 0, rss_sum_dbm = 0, turns = 0;
  for (int rx = 0; rx < static_cast<int>(senders_.size()); ++rx) {
    if (rx == node || !alive(rx)) continue;
    count += heard(node, rx).count;
    rss_sum_dbm += heard(node, rx).rss_sum_dbm;
    turns += senders_[node].turns;
  }
  return reception(count, rss_sum_dbm, turns);
}

Health::Reception Health::direction(int tx, int rx) const {
  return reception(heard(tx, rx).count, heard(tx, rx).rss_sum_dbm, senders_[tx].turns);
}

Health::Reception Health::link(int a, int b) const {
  return reception(heard(a, b).count + heard(b, a).count, heard(a, b).rss_sum_dbm + heard(b, a).rss_sum_dbm,
                   senders_[a].turns + senders_[b].turns);
}

double Health::loss() const {
  double count = 0, turns = 0;
  for (const Heard& sums : heard_) count += sums.count;
  for (const Sender& sender : senders_) turns += sender.turns * static_cast<double>(senders_.size() - 1);
  return turns == 0 ? 0 : std::max(0.0, 1 - count / turns);
}

}  // namespace rftrack
