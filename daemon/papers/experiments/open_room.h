#pragma once

#include <algorithm>
#include <random>
#include <span>
#include <vector>

#include "input/column.h"
#include "papers/imaging/observation.h"
#include "site/person.h"

/// The papers' simulations, in which the RSS follows a link model exactly.
namespace rftrack::papers {

using Random = std::mt19937_64;

/// The papers' open environment: 20 nodes round 9.58 x 7.82 m, on 1, 4 or 16 channels.
Site open_room(int channels);

/// Someone who walks between neighbouring marks of a 4 x 4 lattice, and stands at each for a while.
/// There is one point for each transmission of the site.
std::vector<TimedPoint> walk_between_marks(const Site& site, double seconds, Random& random);

/// One transmission for each point of `path`: the model's mean, plus Gaussian noise of its variance.
std::vector<Observation> observe(const Site& site, const LinkModel& model, std::span<const TimedPoint> path,
                                 Random& random);

/// What a radio would report: each change, added to `level_dbm` and rounded to whole decibels.
template <typename Level>
std::vector<Column> to_columns(const Site& site, std::span<const Observation> observations, Level level_dbm) {
  std::vector<Column> columns;
  columns.reserve(observations.size());
  for (const Observation& observation : observations) {
    Column column{.t_s = observation.t_s,
                  .now_s = observation.t_s,
                  .tx = observation.tx,
                  .channel = observation.channel};
    column.rss_dbm.fill(kNotHeard);
    for (int rx = 0; rx < site.node_count(); ++rx) {
      if (!observation.has(rx)) continue;
      const double rss_dbm = level_dbm(observation.link(rx)) + observation.change_db[rx];
      column.rss_dbm[rx] = static_cast<int8_t>(std::clamp(std::lround(rss_dbm), -128L, 126L));
    }
    columns.push_back(column);
  }
  return columns;
}

}  // namespace rftrack::papers
