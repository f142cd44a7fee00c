#include "estimate/baseline.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr std::string_view kKind = "baseline";
constexpr float kMaxSamples = 1000;
/// Once a level is roughly known, a passing disturbance pulls on it no harder than this.
constexpr float kMaxPullDb = 3;
constexpr float kRoughlyKnownSamples = 4;

}  // namespace

Baseline::Baseline(const Site& site)
    : nodes_(site.nodes), levels_(kMaxChannels * nodes_.size() * nodes_.size()) {}

Baseline::Baseline(const Site& site, const StoredModel& stored) : Baseline(site) {
  if (stored.kind != kKind || stored.kind_version > 2) {
    throw Error("expected a baseline of version 1 or 2, but found '{}' of version {}", stored.kind,
                stored.kind_version);
  }
  for (const StoredLink& entry : stored.links) {
    const Link link{site.node_index(entry.id_a), site.node_index(entry.id_b), entry.channel};
    const bool known = link.tx >= 0 && link.rx >= 0 && link.channel >= kFirstChannel &&
                       link.channel < kFirstChannel + kMaxChannels;
    if (known && entry.values.size() == 2 && std::abs(entry.values[0]) <= 128 && entry.values[1] > 0) {
      level(link) = {entry.values[0], std::min(entry.values[1], kMaxSamples)};
    }
  }
}

void Baseline::add_empty(const Column& column) {
  for (int rx = 0; rx < static_cast<int>(nodes_.size()); ++rx) {
    if (column.rss_dbm[rx] == kNotHeard) continue;
    Level& known = level({column.tx, rx, column.channel});
    float error_db = column.rss_dbm[rx] - known.mean_dbm;
    if (known.samples >= kRoughlyKnownSamples) error_db = std::clamp(error_db, -kMaxPullDb, kMaxPullDb);
    known.samples = std::min(known.samples + 1, kMaxSamples);
    known.mean_dbm += error_db / known.samples;
  }
}

bool Baseline::empty() const {
  return std::ranges::all_of(levels_, [](const Level& known) { return known.samples == 0; });
}

StoredModel Baseline::store() const {
  StoredModel stored{.kind = std::string(kKind), .nodes = nodes_};
  const int count = static_cast<int>(nodes_.size());
  for (int channel = kFirstChannel; channel < kFirstChannel + kMaxChannels; ++channel) {
    for (int tx = 0; tx < count; ++tx) {
      for (int rx = 0; rx < count; ++rx) {
        const Level& known = level({tx, rx, channel});
        if (known.samples == 0) continue;
        stored.links.push_back({nodes_[tx].id, nodes_[rx].id, channel, {known.mean_dbm, known.samples}});
      }
    }
  }
  return stored;
}

}  // namespace rftrack
