#include "layout/link_levels.h"

#include <cmath>

namespace rftrack {

LinkLevels::LinkLevels(int node_count)
    : node_count_(node_count), totals_(kMaxChannels * link_count(node_count)) {}

void LinkLevels::add(const Column& column) {
  const int channel = column.channel - kFirstChannel;
  if (column.tx >= node_count_ || channel < 0 || channel >= kMaxChannels) return;
  for (int rx = 0; rx < node_count_; ++rx) {
    if (rx == column.tx || column.rss_dbm[rx] == kNotHeard) continue;
    Total& total = totals_[channel * link_count(node_count_) + link_index(column.tx, rx)];
    total.sum_dbm += column.rss_dbm[rx];
    ++total.samples;
  }
}

std::optional<double> LinkLevels::level_dbm(int a, int b) const {
  if (a == b) return std::nullopt;
  double power_mw = 0;
  int channels = 0;
  for (int channel = 0; channel < kMaxChannels; ++channel) {
    const Total& total = totals_[channel * link_count(node_count_) + link_index(a, b)];
    if (total.samples == 0) continue;
    power_mw += std::pow(10, static_cast<double>(total.sum_dbm) / static_cast<double>(total.samples) / 10);
    ++channels;
  }
  if (channels == 0) return std::nullopt;
  return 10 * std::log10(power_mw / channels);
}

}  // namespace rftrack
