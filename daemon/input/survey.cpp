#include "input/survey.h"

#include <algorithm>

#include "input/health.h"

namespace rftrack {
namespace {

double share(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : std::min(1.0, static_cast<double>(part) / static_cast<double>(whole));
}

}  // namespace

Survey::Survey(const Site& site) : has_site_(!site.nodes.empty()) {
  for (int node = 0; node < (has_site_ ? site.node_count() : kMaxNodes); ++node) {
    ids_.push_back(has_site_ ? site.nodes[node].id : node + 1);
  }
  totals_.resize(ids_.size());
}

void Survey::add(const Column& column) {
  Totals& sender = totals_[column.tx];
  const uint64_t heard_before = sender.heard;
  for (size_t rx = 0; rx < totals_.size(); ++rx) {
    if (column.rss_dbm[rx] == kNotHeard) continue;
    ++totals_[rx].hearing;
    ++sender.heard;
    sender.rss_sum_dbm += column.rss_dbm[rx];
  }
  if (sender.heard > heard_before) {
    sender.last_heard_s = column.t_s;
    sender.silent_turns = 0;
    return;
  }
  if (sender.heard == 0 && sender.hearing > 0) sender.last_heard_s = column.t_s;  // It may only listen.
  // A gap in the whole stream has no turns in it, so it is no outage of this node.
  if (++sender.silent_turns < Health::kSilentTurns) sender.last_heard_s = column.t_s;
  const double longest_s = sender.outage ? sender.outage->to_s - sender.outage->from_s : Health::kSilenceS;
  if (column.t_s - sender.last_heard_s > longest_s) sender.outage = {sender.last_heard_s, column.t_s};
}

SurveyReport Survey::report(const InputSummary& summary) const {
  const auto counts = [&](size_t node) { return summary.by_slot[ids_[node] - 1]; };
  const auto dead = [&](size_t node) { return totals_[node].heard == 0 && totals_[node].hearing == 0; };
  size_t node_count = ids_.size();
  while (!has_site_ && node_count > 0 && dead(node_count - 1)) --node_count;

  SurveyReport report;
  uint64_t live = 0, turns = 0, rows = 0;
  for (size_t node = 0; node < node_count; ++node) {
    if (dead(node)) continue;
    ++live;
    turns += counts(node).turns;
    rows += counts(node).rows;
    report.measurements += totals_[node].heard;
  }
  for (size_t node = 0; node < node_count; ++node) {
    NodeReport& entry = report.nodes.emplace_back(NodeReport{.id = ids_[node], .dead = dead(node)});
    if (entry.dead) continue;
    const Totals& totals = totals_[node];
    entry.heard_share = share(totals.heard, counts(node).turns * (live - 1));
    entry.hearing_share = share(totals.hearing, counts(node).turns * (live - 1));
    entry.outage = totals.outage;
    if (totals.heard > 0) {
      entry.mean_rss_dbm = static_cast<double>(totals.rss_sum_dbm) / static_cast<double>(totals.heard);
    }
  }
  report.frame_loss = 1 - share(rows, turns);
  report.loss = 1 - share(report.measurements, turns * (live - 1));
  return report;
}

}  // namespace rftrack
