#pragma once

#include <vector>

#include "layout/level_model.h"

namespace rftrack {

/// One account of where the nodes are.
struct Arrangement {
  /// By node, an index of `NodePlaces`: its own, another node's, or one of the grid if it has strayed.
  std::vector<int> place_of;
  std::vector<double> stray_cost;  ///< By node: minus the log of the prior of its being there, or 0.
  LevelModel::Fit fit;
  double score = 0;  ///< The evidence, plus the log of the prior of its mistakes.
};

struct SearchResult {
  Arrangement stated;  ///< Every node where the site says.
  Arrangement best;    ///< It may be the same. Its score is from before doubtful nodes were put back.
  /// How many times more the errors of these links mimic a mistake than independent ones would. At least 1.
  double inflation = 1;

  /// Log of the odds of the best against the stated.
  double odds() const { return (best.score - stated.score) / inflation; }
};

/// A local search, from the stated arrangement and from shuffles.
SearchResult search_arrangements(const LevelModel& model);

}  // namespace rftrack
