#pragma once

#include "site/geometry.h"

namespace rftrack::papers {

/// A measured position.
struct Fix {
  Point position_m;
  Covariance covariance_m2;
};

}  // namespace rftrack::papers
