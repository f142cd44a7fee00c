#pragma once

#include <span>
#include <string>

#include "analysis/scoring.h"

namespace rftrack {

struct ScoredTrack {
  std::string name;
  Track track;
  Score score;
};

/// SVG of one track on its truth, with its error over time and the errors' distribution.
/// `site` may have no nodes.
std::string plot_evaluation(const Site& site, const Track& truth, const ScoredTrack& scored);

/// SVG with a plan for each track and floor, and all their error distributions in one chart.
std::string plot_comparison(const Site& site, const Track& truth, std::span<const ScoredTrack> tracks);

}  // namespace rftrack
