#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/progress.h"

namespace rftrack::papers {

struct ExperimentOptions {
  int runs = 10;         ///< Each draws its own links, walk and noise.
  double seconds = 180;  ///< Of each walk.
  uint64_t seed = 1;
};

/// A position error or bound of ours, beside the paper's where it gives one.
struct Figure {
  std::string name;
  std::optional<double> published_m;
  double measured_m = 0;
};

struct Experiment {
  std::string name;
  std::string title;
  /// Runs on all cores; the result does not depend on how many there are.
  std::vector<Figure> (*run)(const ExperimentOptions&, const Progress&);
};

/// The papers' simulations; docs/reproduction.md describes them.
const std::vector<Experiment>& experiments();

}  // namespace rftrack::papers
