#pragma once

#include <memory>
#include <vector>

#include "estimate/baseline.h"
#include "input/column.h"
#include "site/person.h"

namespace rftrack {

/// A capture to learn from.
struct Walk {
  std::vector<Column> columns;
  /// Where the one person was, in time order. Gaps of over 1 s are unlabelled; empty if there is no truth.
  std::vector<TimedPoint> truth;
  /// The baseline when the walk began. Null: it is found from the walk itself.
  std::shared_ptr<const Baseline> baseline;
};

}  // namespace rftrack
