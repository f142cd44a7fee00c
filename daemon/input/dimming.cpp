#include "input/dimming.h"

#include <algorithm>

namespace rftrack {
namespace {

// Each link is measured twice a cycle. Eight cycles average out the channels' differences in half a second.
constexpr float kUsualTurns = 2 * 200;
constexpr float kRecentTurns = 2 * 8;
/// What a missing measurement counts as, and the most that any one counts.
constexpr float kLargestChangeDb = 15;
/// A body beside a node shadows only some of its links, which in simulation costs under 3 dB on average.
constexpr float kDimmedDb = 4;

}  // namespace

DimmingWatch::DimmingWatch(int node_count) : links_(link_count(node_count)), changes_db_(node_count) {}

void DimmingWatch::add(const Column& column) {
  const int node_count = static_cast<int>(changes_db_.size());
  const float weight = 1 / (kRecentTurns * static_cast<float>(std::max(1, node_count - 1)));
  for (int rx = 0; rx < node_count; ++rx) {
    if (rx == column.tx) continue;
    Usual& usual = links_[link_index(column.tx, rx)];
    const bool heard = column.rss_dbm[rx] != kNotHeard;
    const auto rss_dbm = static_cast<float>(column.rss_dbm[rx]);
    float change_db = 0;
    if (usual.heard_share > 0.5F) {
      // Less what the usual losses add, so that a lossy link shows no change.
      change_db = (heard ? std::clamp(rss_dbm - usual.rss_dbm, -kLargestChangeDb, kLargestChangeDb)
                         : -kLargestChangeDb) +
                  (1 - usual.heard_share) * kLargestChangeDb;
    }
    for (const int node : {column.tx, rx}) {
      // The floor keeps the mean of a silent node away from slow, subnormal numbers.
      changes_db_[node] += weight * (change_db + 1e-6F - changes_db_[node]);
    }
    usual.turns = std::min(usual.turns + 1, kUsualTurns);
    usual.heard_share += ((heard ? 1 : 1e-6F) - usual.heard_share) / usual.turns;
    if (heard) usual.rss_dbm += (rss_dbm - usual.rss_dbm) / std::max(1.0F, usual.heard_share * usual.turns);
  }
}

std::vector<bool> DimmingWatch::dimmed() const {
  // Against the median, since interference dims every node alike.
  std::vector<float> sorted_db = changes_db_;
  std::ranges::sort(sorted_db);
  std::vector<bool> flags;
  flags.reserve(changes_db_.size());
  for (const float change_db : changes_db_)
    flags.push_back(change_db < std::min(0.0F, sorted_db[sorted_db.size() / 2]) - kDimmedDb);
  return flags;
}

}  // namespace rftrack
