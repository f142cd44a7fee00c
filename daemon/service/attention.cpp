#include "service/attention.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace rftrack {
namespace {

constexpr size_t kMaxSiteRemarks = 5;
constexpr double kCountingS = 5;  ///< How long reports are counted to find nodes that the site lacks.
constexpr double kHighLoss = 0.4;

/// "node 3 is" or "nodes 3, 4 are".
std::string nodes_are(const std::vector<int>& ids) {
  return fmt::format("{} {} {}", ids.size() == 1 ? "node" : "nodes", join_numbers(ids),
                     ids.size() == 1 ? "is" : "are");
}

std::string dead_nodes(const Site& site, const Health& health) {
  std::vector<int> ids;
  std::string names;
  for (int node = 0; node < site.node_count(); ++node) {
    if (health.alive(node)) continue;
    ids.push_back(site.nodes[node].id);
    if (!site.nodes[node].name.empty())
      names += (names.empty() ? "" : ", ") + quote_text(site.nodes[node].name);
  }
  if (ids.empty()) return "";
  return fmt::format("{} not heard{}; check the power, and that another node is within reach", nodes_are(ids),
                     names.empty() ? "" : " (" + names + ")");
}

/// Only in directions that are heard at all, since neither a dead node, a wide home nor a node that only
/// listens is loss.
std::string high_loss(const Site& site, const Health& health) {
  double share_sum = 0;
  int links = 0;
  for (int a = 0; a < site.node_count(); ++a) {
    for (int b = 0; b < site.node_count(); ++b) {
      const double heard_share = health.direction(a, b).heard_share;
      if (heard_share == 0 || !health.alive(a) || !health.alive(b)) continue;
      share_sum += heard_share;
      ++links;
    }
  }
  const double loss = links == 0 ? 0 : 1 - share_sum / links;
  if (loss < kHighLoss) return "";
  return fmt::format(
      "about {:.0f}% of the measurements are lost; put the base station on a cable in the middle of the "
      "home, "
      "away from Wi-Fi routers and USB 3 ports",
      10 * std::floor(10 * loss));
}

}  // namespace

std::vector<std::string> site_attention(const Site& site) {
  std::vector<std::string> remarks = site.plan_faults;
  remarks.insert(remarks.end(), site.warnings.begin(), site.warnings.end());
  if (const size_t count = remarks.size(); count > kMaxSiteRemarks) {
    remarks.resize(kMaxSiteRemarks);
    remarks.push_back(fmt::format("the site file has {} more; 'rftrack check' lists them all",
                                  count_of(count - kMaxSiteRemarks, "warning")));
  }
  return remarks;
}

std::string moved_nodes_attention(const std::vector<int>& ids) {
  return nodes_are(ids) +
         " no longer where the model was learned, going by the signal levels, so those links start learning "
         "again; check 'x' and 'y' in the site file";
}

std::string unused_model(const std::exception& error) {
  return fmt::format("tracking without the model that was learned: {}", error.what());
}

std::vector<std::string> NetworkWatch::review(double t_s, const Site& site, const Health& health,
                                              InputSummary summary, const std::string& problem) {
  if (!start_s_) start_s_ = t_s;
  find_unlisted(t_s, site, summary);

  // What is left of these warnings is where the dongles' settings and the site disagree.
  summary.ignored_ids.clear();
  summary.skipped_bytes = summary.skipped_frames = summary.skipped_lines = summary.skipped_values = 0;
  if (summary.base_station) summary.base_station->dropped_frames = 0;
  std::vector<std::string> sentences = input_warnings(summary, site);

  if (!problem.empty()) {
    sentences.push_back(problem);
  } else if (!unlisted_ids_.empty() && !site.nodes.empty()) {
    sentences.push_back(nodes_are(unlisted_ids_) +
                        " on the air but not in the site, and so not used; add what is missing on the page, "
                        "or under 'nodes'");
  }
  if (t_s - *start_s_ > Health::kSilenceS) {
    sentences.push_back(dead_nodes(site, health));
    sentences.push_back(high_loss(site, health));
  }
  std::erase(sentences, "");
  return sentences;
}

/// The summary's own list goes by the whole run, so after a month it would take days to notice a new node.
void NetworkWatch::find_unlisted(double t_s, const Site& site, const InputSummary& summary) {
  if (counted_s_ && t_s < *counted_s_ + kCountingS) return;
  const auto before = std::exchange(counts_, summary.by_slot);
  if (!std::exchange(counted_s_, t_s)) return;
  unlisted_ids_.clear();
  for (int slot = 0; slot < kMaxNodes; ++slot) {
    const uint64_t reports = counts_[slot].reports - before[slot].reports;
    const uint64_t turns = counts_[slot].turns - before[slot].turns;
    if (reports > std::max<uint64_t>(1, turns / 10) && site.node_index(slot + 1) < 0)
      unlisted_ids_.push_back(slot + 1);
  }
}

}  // namespace rftrack
