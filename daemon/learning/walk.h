#pragma once

#include <vector>

#include "radio/column.h"
#include "site/person.h"

namespace rftrack {

/// A capture to learn from.
struct Walk {
  std::vector<Column> columns;
  /// Where the one person was, in time order. Gaps of over 1 s are unlabelled; empty if there is no truth.
  std::vector<TimedPoint> truth;
};

}  // namespace rftrack
