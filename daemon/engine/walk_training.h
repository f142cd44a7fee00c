#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/progress.h"
#include "estimate/knowledge.h"
#include "input/column.h"
#include "site/person.h"
#include "tracker/learning/walk_spots.h"

namespace rftrack {

/// A finished guided walk. At least one spot of each kind has been visited.
struct WalkRecord {
  Site site;
  std::vector<Column> columns;
  std::vector<Spot> spots;
  Knowledge known;  ///< The baseline from when the walk began, and the model to beat.
};

struct WalkResult {
  std::shared_ptr<const StoredModel> model;
  double before_m = 0;  ///< RMS error on the held-out spots with the old model.
  double after_m = 0;

  bool is_better() const { return after_m < before_m; }
};

/// Where the walker is known to have been. `route` has the arrival at each spot and the departure from it,
/// which label the stays. `aligned` labels the legs that were straight, and other legs get no label.
std::vector<TimedPoint> label_walk(const Site& site, const std::vector<TimedPoint>& route,
                                   const std::vector<TimedPoint>& aligned);

/// The cost of one estimate. Everyone reported counts, so a model that sees ghosts pays for them. Someone on
/// the wrong floor costs as much as finding nobody.
double mean_square_error_m2(const std::vector<Person>& people, Place truth);

/// Learns from the walk up to its first held-out spot, and scores the old and the new model on the rest.
/// It takes a while.
WalkResult train_on_walk(const WalkRecord& record, const Progress& progress);

}  // namespace rftrack
