#include "papers/training/link_samples.h"

#include <algorithm>
#include <mutex>
#include <set>

#include "base/parallel.h"

namespace rftrack::papers {

LinkSamples::LinkSamples(const Site& site, std::span<const LabelledWalk> walks)
    : nodes_(site.node_count()), by_sender_(kMaxChannels * nodes_) {
  std::set<int> channels;
  double start_s = 0;
  for (const LabelledWalk& walk : walks) {
    for (size_t index = 0; index < walk.columns.size(); ++index) {
      const std::optional<Point>& position_m = walk.positions_m[index];
      if (!position_m) continue;
      const Column& column = walk.columns[index];
      by_sender_[sender_index(column.tx, column.channel)].push_back(
          {start_s + column.t_s, *position_m, &column, &walk});
      channels.insert(column.channel);
    }
    if (!walk.columns.empty()) start_s += walk.columns.back().t_s + 3600;
  }
  channels_.assign(channels.begin(), channels.end());
}

std::vector<LinkSample> LinkSamples::one_way(Link link) const {
  const std::vector<Transmission>& transmissions = by_sender_[sender_index(link.tx, link.channel)];
  std::vector<LinkSample> samples;
  samples.reserve(transmissions.size());
  for (const Transmission& sent : transmissions) {
    const int8_t rss_dbm = sent.column->rss_dbm[link.rx];
    if (rss_dbm != kNotHeard)
      samples.push_back({sent.t_s, sent.position_m, rss_dbm - sent.walk->levels_dbm[link]});
  }
  return samples;
}

std::vector<LinkSample> LinkSamples::both_ways(Link link) const {
  const std::vector<LinkSample> there = one_way(link);
  const std::vector<LinkSample> back = one_way({link.rx, link.tx, link.channel});
  std::vector<LinkSample> samples(there.size() + back.size());
  std::ranges::merge(there, back, samples.begin(), {}, &LinkSample::t_s, &LinkSample::t_s);
  return samples;
}

void LinkSamples::for_each_pair(const std::function<void(int, int)>& work, const Progress& progress) const {
  std::mutex mutex;
  int done = 0;
  parallel_for(link_count(nodes_), [&](int pair) {
    int b = 1;
    while (link_count(b + 1) <= pair) ++b;
    work(pair - link_count(b), b);
    const std::lock_guard lock(mutex);
    progress(static_cast<double>(++done) / link_count(nodes_));
  });
}

}  // namespace rftrack::papers
