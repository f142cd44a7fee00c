#include "papers/training/labelled_walk.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "base/parallel.h"
#include "estimate/baseline.h"
#include "site/path.h"

namespace rftrack::papers {
namespace {

constexpr double kNearExcessPathM = 0.5;
constexpr double kNearWeight = 0.01;
constexpr double kQuietSpreadDb = 2;

/// Starts at the median and climbs to the nearest peak, by the weights of a Cauchy distribution.
/// Unlike a median, that finds a level between two whole decibels.
float typical_level_dbm(const std::map<int, double>& weights_by_dbm) {
  double below_median = 0;
  for (const auto& [dbm, weight] : weights_by_dbm) below_median += weight / 2;
  double level_dbm = 0;
  for (const auto& [dbm, weight] : weights_by_dbm) {
    if (below_median > 0) level_dbm = dbm;
    below_median -= weight;
  }
  for (int round = 0; round < 6; ++round) {
    double total = 0;
    double pull_db = 0;
    for (const auto& [dbm, weight] : weights_by_dbm) {
      const double error_db = dbm - level_dbm;
      const double trust = weight / (kQuietSpreadDb * kQuietSpreadDb + error_db * error_db);
      total += trust;
      pull_db += trust * error_db;
    }
    level_dbm += pull_db / total;
  }
  return static_cast<float>(level_dbm);
}

LabelledWalk with_levels(const Site& site, std::span<const Column> columns,
                         std::vector<std::optional<Point>> positions_m, bool positions_known) {
  const int nodes = site.node_count();
  LabelledWalk walk{columns, std::move(positions_m), false,
                    LinkTable<float>(nodes, std::numeric_limits<float>::quiet_NaN())};
  parallel_for(nodes, [&](int tx) {
    std::vector<std::map<int, double>> histograms(kMaxChannels * nodes);
    for (size_t index = 0; index < columns.size(); ++index) {
      const Column& column = columns[index];
      if (column.tx != tx) continue;
      const std::optional<Point>& person_m = walk.positions_m[index];
      for (int rx = 0; rx < nodes; ++rx) {
        if (rx == tx || column.rss_dbm[rx] == kNotHeard) continue;
        const bool near =
            positions_known && person_m &&
            excess_path_m(site.nodes[tx].position_m, site.nodes[rx].position_m, *person_m) < kNearExcessPathM;
        histograms[(column.channel - kFirstChannel) * nodes + rx][column.rss_dbm[rx]] +=
            near ? kNearWeight : 1;
      }
    }
    for (int index = 0; index < kMaxChannels * nodes; ++index) {
      if (histograms[index].empty()) continue;
      walk.levels_dbm[{tx, index % nodes, kFirstChannel + index / nodes}] =
          typical_level_dbm(histograms[index]);
    }
  });
  return walk;
}

}  // namespace

LabelledWalk label_walk(const Site& site, const Walk& walk, std::span<const TimedPoint> track,
                        bool is_truth) {
  std::vector<std::optional<Point>> positions_m;
  positions_m.reserve(walk.columns.size());
  for (const Column& column : walk.columns) positions_m.push_back(known_position(track, column.t_s));
  LabelledWalk labelled = with_levels(site, walk.columns, std::move(positions_m), true);
  labelled.is_truth = is_truth;
  if (walk.baseline) {
    const Baseline& baseline = *walk.baseline;
    for_each_link(site.node_count(), [&](Link link) {
      if (baseline.level(link).samples > 0) labelled.levels_dbm[link] = baseline.level(link).mean_dbm;
    });
  }
  return labelled;
}

LabelledWalk occupied_throughout(const Site& site, std::span<const Column> columns) {
  const Box bounds_m = site.bounds_m();
  const Point centre_m = 0.5 * (bounds_m.low + bounds_m.high);
  return with_levels(site, columns, std::vector<std::optional<Point>>(columns.size(), centre_m), false);
}

}  // namespace rftrack::papers
