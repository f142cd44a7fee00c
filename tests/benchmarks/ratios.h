#pragma once

#include <fmt/core.h>

#include "papers/experiments/open_room.h"
#include "papers/reference/dense_fusion_filter.h"
#include "tests/benchmarks/timing.h"

namespace rftrack {

/// The published filter, written plainly, on this site.
inline double dense_reference_us(const Site& site) {
  const ExponentialModel links(site);
  papers::Random random(1);
  const std::vector<TimedPoint> path = papers::walk_between_marks(site, 24, random);
  const std::vector<papers::Observation> observations = papers::observe(site, links, path, random);
  reference::DenseFusionFilter filter(site, links, 1, papers::at_rest(0, path.front().position_m, 0.1));
  return time_us<papers::Observation>(observations, [&](const auto& next) { filter.step(next); });
}

/// Ratios to two baselines of the same run carry over between machines better than times do.
inline void print_ratios(const Site& site, std::string_view filter, double filter_us, double streaming_us) {
  const double dense_us = dense_reference_us(site);
  fmt::print("{} at {} nodes: {:.1f} times as fast as the dense reference ({:.1f} µs), ", filter,
             site.node_count(), dense_us / filter_us, dense_us);
  fmt::print("{:.1f} times as long as streaming its tables ({:.2f} µs)\n", filter_us / streaming_us,
             streaming_us);
}

}  // namespace rftrack
